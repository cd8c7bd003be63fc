import { useRef, useState } from "react";
import { api, queryClient } from "@/components/api";
import { useStream } from "@/components/ui/use-stream";
import { useTail } from "@/components/ui/use-tail";
import type { MessageRow, PubsubFrame, Rates } from "@/lib/schemas/pubsub";

/** The page's one stream, with its rows and rates. */
export function useMessages(path: string | null) {
  const tail = useTail<MessageRow>();
  const [rates, setRates] = useState<Rates>();
  const [interruption, setInterruption] = useState<string | null>(null);
  const lastPath = useRef(path);
  const stream = useStream<PubsubFrame>(path, {
    onGap: tail.onGap,
    onFrame(frame, info) {
      if (info.isFirst) {
        if (lastPath.current !== path && tail.entries.length > 0) tail.onGap("The subscriptions changed.");
        lastPath.current = path;
        void queryClient.invalidateQueries(api.pubsub.channels.pathFilter());
      }
      tail.onFrame(frame, info);
      if (frame.rates) setRates(frame.rates);
      setInterruption(frame.problem);
    },
  });
  const isLive = stream.state === "live";
  const isInterrupted = isLive && interruption !== null;
  return {
    tail,
    rates: isLive ? rates : undefined,
    retry: stream.retry,
    state: isInterrupted ? "reconnecting" : stream.state,
    problem: isInterrupted ? ({ code: "unreachable", message: interruption } as const) : stream.problem,
  };
}
