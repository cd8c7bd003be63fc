import net from "node:net";

/*
 * For each read, Node allocates 64 KB and passes it through a stream. Where reads are many, that costs more
 * than the work on them. These sockets read into one buffer, which all of a thread's sockets can share
 * because each read is dealt with before the next begins.
 */

/** As for other sockets, so that a flood here does not starve them. */
const BUFFER_BYTES = 64 * 1024;

/** The first `length` bytes of `data` are valid, and only until the function returns. */
export type Take = (data: Buffer, length: number) => void;

let buffer: Buffer | undefined;
const takers = new WeakMap<net.Socket, { take?: Take }>();

/** It gives "data" events as any socket does, until `readInPlace` is called. */
export function connectInPlace(options: net.NetConnectOpts): net.Socket {
  buffer ??= Buffer.allocUnsafeSlow(BUFFER_BYTES);
  const data = buffer;
  const taker: { take?: Take } = {};
  function callback(length: number): boolean {
    if (!taker.take) return socket.push(Buffer.from(data.subarray(0, length)));
    taker.take(data, length);
    return true;
  }
  const socket = net.connect({ ...options, onread: { buffer: data, callback } });
  takers.set(socket, taker);
  return socket;
}

/** Hands all further bytes to `take`. TLS and tunnels have their own buffers, and go through the stream. */
export function readInPlace(socket: net.Socket, take: Take): void {
  socket.on("data", (chunk: Buffer) => take(chunk, chunk.length)).resume();
  const taker = takers.get(socket);
  // Bytes that wait in the stream must not be overtaken.
  if (taker && socket.readableLength === 0) taker.take = take;
}
