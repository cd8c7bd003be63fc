import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import type { ClientChannel } from "ssh2";

/** A bare channel closes only once the far end agrees, and counts no bytes; its users need both of a socket. */
class ChannelSocket extends Duplex {
  bytesRead = 0;

  constructor(private readonly channel: ClientChannel) {
    super({ allowHalfOpen: false });
    channel
      .on("data", (chunk: Buffer) => {
        this.bytesRead += chunk.length;
        if (!this.destroyed && !this.push(chunk)) channel.pause();
      })
      .on("end", () => this.push(null))
      .on("error", (error: Error) => this.destroy(error));
    // Owners learn of failures through "close"; an error without a listener would end the process.
    this.on("error", () => {});
  }

  override _read(): void {
    this.channel.resume();
  }

  /** One packet for a whole pipeline. */
  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error | null) => void): void {
    this.channel.write(Buffer.concat(chunks.map(({ chunk }) => chunk)), done);
  }

  override _final(done: () => void): void {
    this.channel.end();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    // A channel is released only when what it still holds has been read.
    this.channel.resume().destroy();
    done(error);
  }

  // ioredis sets these. The tunnel's own socket has both.
  setNoDelay = () => this;
  setKeepAlive = () => this;
  // Node's HTTP client calls this on a socket that it reuses.
  ref = () => this;
}

/** It has every member of a socket that Hotset and ioredis use, but no addresses. */
export function socketOver(channel: ClientChannel): Socket {
  const stream: Duplex = new ChannelSocket(channel);
  return stream as Socket;
}
