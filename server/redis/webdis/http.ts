import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import type { Socket } from "node:net";
import type { Target } from "@/lib/schemas/connection";

/** A reply is held whole, so a larger one is read to its end and dropped. */
export const MAX_REPLY_BYTES = 128 * 1024 * 1024;
/** How long an answer that nobody wants any more is still waited for. */
const DRAIN_MS = 60_000;

export interface Answer {
  status: number;
  /** Null where it was too large. */
  body: Buffer | null;
}

/** "raw" is RESP, but exact only for text and flat lists of strings; "json" only for numbers. */
export type Format = "raw" | "json";

const ESCAPES = Array.from({ length: 256 }, (_, byte) =>
  /[\w:-]/.test(String.fromCharCode(byte)) ? 0 : Buffer.from(`%${byte.toString(16).padStart(2, "0")}`),
);

/** Even dots are escaped: Webdis takes what follows the last one for a format. */
function asSegment(word: Buffer): Buffer {
  const segment = Buffer.allocUnsafe(1 + 3 * word.length);
  let length = segment.write("/");
  for (const byte of word) {
    const escaped = ESCAPES[byte];
    if (escaped) for (const character of escaped) segment[length++] = character;
    else segment[length++] = byte;
  }
  return segment.subarray(0, length);
}

/** Requests to one Webdis, one at a time, on a connection that is kept while the server allows. */
export class Http {
  /** Of all answers so far. It grows while a large one arrives. */
  bytesRead = 0;
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });
  private pending: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly target: Target,
    private unused: Socket | null,
    redial: () => Promise<Socket>,
  ) {
    this.agent.createConnection = (_, done) => {
      const { unused } = this;
      this.unused = null;
      if (unused) return unused;
      redial().then(
        (socket) => done?.(null, socket),
        (error) => done?.(error, undefined as never),
      );
      return undefined;
    };
    // Node's own would call methods that a socket through SSH lacks.
    this.agent.keepSocketAlive = () => true;
  }

  /** Webdis does not decode `name`, so it must be a plain word. Without `db`, Webdis uses its own default. */
  post(name: string, args: Buffer[], format: Format, db?: number): Promise<Answer> {
    if (this.isClosed) return Promise.reject(new Error("The connection closed."));
    const head = Buffer.from(db === undefined ? name : `${db}/${name}`);
    const answer = this.send(Buffer.concat([head, ...args.map(asSegment), Buffer.from(`.${format}`)]));
    this.pending = answer.catch(() => {});
    return answer;
  }

  /** Hanging up early could make Webdis write the answer to the next client that gets the descriptor. */
  close(): void {
    this.isClosed = true;
    this.unused?.destroy();
    const timer = setTimeout(() => this.agent.destroy(), DRAIN_MS).unref();
    void this.pending.then(() => {
      clearTimeout(timer);
      this.agent.destroy();
    });
  }

  private async send(body: Buffer): Promise<Answer> {
    const { addresses, username, password } = this.target;
    const sent = request({
      agent: this.agent,
      method: "POST",
      auth: username || password ? `${username}:${password}` : undefined,
      headers: { host: addresses[0], "content-length": body.length },
    });
    sent.on("error", () => {}).end(body);
    const [response]: IncomingMessage[] = await once(sent, "response");
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response ?? []) {
      this.bytesRead += chunk.length;
      size += chunk.length;
      if (size <= MAX_REPLY_BYTES) chunks.push(chunk);
    }
    const status = response?.statusCode ?? 0;
    // The rest of a request that was cut short must not be taken for the next one.
    if (status === 413) this.agent.destroy();
    return { status, body: size <= MAX_REPLY_BYTES ? Buffer.concat(chunks) : null };
  }
}
