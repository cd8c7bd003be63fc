"use client";

import { useState } from "react";
import { Button } from "@/components/ui/button";
import { Input, Select } from "@/components/ui/inputs";
import { MAX_TOPICS, TOPIC_KINDS, type TopicKind } from "@/lib/schemas/pubsub";
import type { Topics } from "./use-topics";

const KIND_LABELS = { channel: "Channel", pattern: "Pattern", shard: "Shard channel" };

export function SubscribeForm({ topics }: { topics: Topics }) {
  const [text, setText] = useState("");
  const [chosen, setChosen] = useState<TopicKind>();
  // Brackets are common in plain names, so only a star or a question mark suggests a pattern.
  const kind = chosen ?? (/[*?]/.test(text) ? "pattern" : "channel");
  const name = text.trim();
  const isFull = topics.list.length + topics.events.length >= MAX_TOPICS;
  const offReason =
    topics.offReason ?? (isFull ? `A page listens to at most ${MAX_TOPICS} channels and patterns.` : null);
  return (
    <form
      className="flex min-w-72 max-w-xl flex-1 gap-2 max-md:order-last max-md:basis-full"
      onSubmit={(event) => {
        event.preventDefault();
        if (!name || offReason) return;
        topics.add(kind, name);
        setText("");
        setChosen(undefined);
      }}
    >
      <Select
        aria-label="Kind"
        className="shrink-0"
        value={kind}
        onChange={({ target }) => setChosen(TOPIC_KINDS.find((option) => option === target.value))}
      >
        {TOPIC_KINDS.map((option) => (
          <option key={option} value={option}>
            {KIND_LABELS[option]}
          </option>
        ))}
      </Select>
      <Input
        required
        aria-label="Channel or pattern"
        placeholder="orders.*"
        className="font-mono"
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <Button type="submit" variant="primary" offReason={offReason}>
        Subscribe
      </Button>
    </form>
  );
}
