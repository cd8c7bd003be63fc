import { HotsetError } from "@/lib/errors";
import { formatSize } from "@/lib/format";

export interface BodyRule {
  /** A file is the raw body, whatever type its sender calls it. */
  kind: "json" | "file";
  maxBytes: number;
}

/** Checks the content type, and gives a request whose body fails once it passes the limit. */
export function withCheckedBody(request: Request, { kind, maxBytes }: BodyRule): Request {
  const type = request.headers.get("content-type")?.toLowerCase() ?? "";
  // A plain HTML form cannot send JSON, which keeps other sites out even where Origin is missing.
  if (kind === "json" && !/^application\/json\s*(;|$)/.test(type)) {
    throw new HotsetError("invalid", "Send the body as JSON, with Content-Type: application/json.");
  }
  if (type.startsWith("multipart/"))
    throw new HotsetError("invalid", "Send the file itself as the body, not as a form.");

  const tooLarge = () =>
    new HotsetError("limit", `The body is larger than the limit of ${formatSize(maxBytes)}.`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge();
  let bytes = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      bytes += chunk.length;
      if (bytes > maxBytes) throw tooLarge();
      controller.enqueue(chunk);
    },
  });
  const { url, method, headers, signal } = request;
  const init = { method, headers, signal, body: request.body?.pipeThrough(counter), duplex: "half" };
  return new Request(url, init);
}
