"use client";

import { ArrowLeft, BellRing, Radio, Send } from "lucide-react";
import { useState } from "react";
import { useConnection } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { PageTitle, Toolbar } from "@/components/ui/panel";
import { SplitPane } from "@/components/ui/split-pane";
import type { TailEntry } from "@/components/ui/tail-log";
import { useHotkey } from "@/components/ui/use-hotkey";
import type { MessageRow } from "@/lib/schemas/pubsub";
import { ActiveChannels } from "./active-channels";
import { ChannelRates } from "./channel-rates";
import { KeyEventsDialog } from "./key-events-dialog";
import { MessageDetail } from "./message-detail";
import { MessageList } from "./message-list";
import { PublishDialog, type PublishDraft } from "./publish-dialog";
import { SubscribeForm } from "./subscribe-form";
import { TopicChips } from "./topic-chips";
import { useMessages } from "./use-messages";
import { type Topics, useTopics } from "./use-topics";

function NoMessages({ topics, isLive }: { topics: Topics; isLive: boolean }) {
  if (topics.offReason) {
    return (
      <EmptyState icon={Radio} title="Listening is off">
        {topics.offReason}
      </EmptyState>
    );
  }
  if (topics.streamPath) {
    return (
      <EmptyState icon={Radio} title={isLive ? "Waiting for messages" : "No messages"}>
        Redis keeps no history, so only what is published while Hotset listens appears here.
      </EmptyState>
    );
  }
  return (
    <EmptyState
      icon={Radio}
      title="Not listening yet"
      action={<Button onClick={() => topics.add("pattern", "*")}>Listen to everything</Button>}
    >
      Subscribe to a channel or pattern above. On a busy server, listening to everything sends Hotset a copy
      of each message.
    </EmptyState>
  );
}

export function PubsubPage() {
  const { readOnly } = useConnection();
  const topics = useTopics();
  const { tail, rates, state, problem, retry } = useMessages(topics.streamPath);
  const [active, setActive] = useState<TailEntry<MessageRow> | null>(null);
  const [showsChannels, setShowsChannels] = useState(false);
  const [asksEvents, setAsksEvents] = useState(false);
  const [draft, setDraft] = useState<PublishDraft | null>(null);
  useHotkey("Escape", () => setActive(null));

  function startPublishing() {
    const latest = topics.list.findLast(({ kind }) => kind !== "pattern");
    setDraft({ channel: latest?.name ?? "", message: "", shard: latest?.kind === "shard" });
  }

  return (
    <>
      <Toolbar>
        <PageTitle>Pub/Sub</PageTitle>
        <SubscribeForm topics={topics} />
        <Button
          icon={BellRing}
          className="ml-auto"
          offReason={topics.offReason}
          onClick={() => setAsksEvents(true)}
        >
          Key events
        </Button>
        <Button icon={Send} offReason={readOnly} onClick={startPublishing}>
          Publish
        </Button>
      </Toolbar>
      {topics.streamPath && <TopicChips topics={topics} state={state} />}
      {problem?.code === "confirm" ? (
        <Notice tone="warn" flush action={<Button onClick={() => setAsksEvents(true)}>Review</Button>}>
          These key events need a change to the server's settings, which you have to agree to first.
        </Notice>
      ) : problem?.code === "unreachable" ? (
        <Notice tone="warn" flush>
          {problem.message} Hotset keeps trying.
        </Notice>
      ) : (
        problem && (
          <Notice tone="danger" flush action={<Button onClick={retry}>Try again</Button>}>
            {problem.message}
          </Notice>
        )
      )}
      <SplitPane
        listPercent={66}
        showDetail={active?.row !== undefined || showsChannels}
        list={
          <MessageList
            tail={tail}
            activeId={active?.id}
            onActivate={setActive}
            onShowChannels={() => setShowsChannels(true)}
            empty={<NoMessages topics={topics} isLive={state === "live"} />}
          />
        }
        detail={
          active?.row ? (
            <MessageDetail
              key={active.id}
              row={active.row}
              onPublish={setDraft}
              onClose={() => setActive(null)}
            />
          ) : (
            <>
              <Toolbar className="md:hidden">
                <Button variant="ghost" icon={ArrowLeft} onClick={() => setShowsChannels(false)}>
                  Messages
                </Button>
              </Toolbar>
              <div className="flex min-h-0 flex-1 flex-col overflow-y-auto">
                {rates && <ChannelRates rates={rates} />}
                <ActiveChannels topics={topics} />
              </div>
            </>
          )
        }
      />
      {asksEvents && (
        <KeyEventsDialog
          topics={topics}
          onClose={(isChosen) => {
            setAsksEvents(false);
            if (isChosen && problem) retry();
          }}
        />
      )}
      {draft && <PublishDialog initial={draft} onClose={() => setDraft(null)} />}
    </>
  );
}
