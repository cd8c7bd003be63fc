import type { Frame } from "@/lib/schemas/stream";
import { readEvents } from "@/lib/sse";
import type { ApiClient } from "./api-client";

type Params = Record<string, string | string[]>;

/** Reads a stream as a script would, and keeps every frame. Wait on it with `expect.poll`. */
export class StreamReader<Row, Extra = object> {
  readonly frames: (Frame<Row> & Extra)[] = [];
  readonly rows: Row[] = [];
  /** Called as each frame arrives. */
  onFrame = (_frame: Frame<Row> & Extra) => {};
  /** Settles when the stream has ended, from either side. */
  done: Promise<void> = Promise.resolve();
  private stalled: Promise<void> | undefined;
  private readonly leaving = new AbortController();

  /** Resolves at the first frame. Throws an error with the API's `message` and `code`. */
  static async open<Row, Extra = object>(api: ApiClient, name: string, params: Params = {}) {
    const query = new URLSearchParams();
    for (const [key, values] of Object.entries({ connection: api.connection ?? "", ...params }))
      for (const value of [values].flat()) query.append(key, value);
    const reader = new StreamReader<Row, Extra>();
    const response = await api.fetch(`/api/streams/${name}?${query}`, { signal: reader.leaving.signal });
    if (!response.ok || !response.body) {
      const { error } = await response.json();
      throw Object.assign(new Error(error.message), { code: error.data.code, status: response.status });
    }
    const events = readEvents(response.body);
    const first = await events.next();
    if (!first.done) reader.accept(first.value);
    reader.done = reader.follow(events);
    return reader;
  }

  get last(): Frame<Row> & Extra {
    const frame = this.frames.at(-1);
    if (!frame) throw new Error("The stream ended without a frame.");
    return frame;
  }

  get gaps(): string[] {
    return this.frames.flatMap(({ gaps = [] }) => gaps.map(({ message }) => message));
  }

  /** Stops reading after the frame under way, as a frozen tab does. Returns the function that reads on. */
  stall(): () => void {
    let resume = () => {};
    this.stalled = new Promise((resolve) => (resume = resolve));
    return resume;
  }

  close(): void {
    this.leaving.abort();
  }

  private accept(text: string): void {
    const frame: Frame<Row> & Extra = JSON.parse(text);
    this.frames.push(frame);
    this.rows.push(...frame.rows);
    this.onFrame(frame);
  }

  private async follow(events: AsyncGenerator<string>): Promise<void> {
    try {
      for await (const text of events) {
        if (this.leaving.signal.aborted) return;
        this.accept(text);
        await this.stalled;
      }
    } catch (error) {
      // Leaving, or a server that stops, cuts the body short.
      if (error instanceof SyntaxError) throw error;
    }
  }
}
