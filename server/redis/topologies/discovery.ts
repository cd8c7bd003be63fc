import { cached, within } from "@/lib/promises";

/** How long one source has before the next is asked as well. */
const HEAD_START_MS = 250;

/** The first answer from several sources, so that one frozen server delays nothing. */
export async function firstAnswer<S, T extends object>(
  sources: readonly S[],
  ask: (source: S) => Promise<T>,
): Promise<T> {
  const asked: Promise<T>[] = [];
  for (const source of sources) {
    asked.push(ask(source));
    const answer = await within(HEAD_START_MS, Promise.any(asked)).catch(() => undefined);
    if (answer) return answer;
  }
  return Promise.any(asked).catch(({ errors }: AggregateError) => {
    // A server that answered with a refusal says more than one that is down.
    throw errors.find((error) => error.code !== "unreachable") ?? errors[0];
  });
}

/** How long a caller waits for a newer layout before it makes do with the last one. */
const REFRESH_WAIT_MS = 300;

/** Keeps a discovered layout fresh, and keeps serving the last one while discovery is down. */
export function keepFresh<T>(maxAgeMs: number, discover: () => Promise<T>) {
  let latest: T | undefined;
  let askedAt = 0;
  const refresh = cached(0, async () => {
    askedAt = Date.now();
    latest = await discover();
    return latest;
  });
  async function current(): Promise<T> {
    if (latest === undefined) return refresh();
    if (Date.now() - askedAt > maxAgeMs) await within(REFRESH_WAIT_MS, refresh()).catch(() => {});
    return latest;
  }
  return { current, refresh };
}
