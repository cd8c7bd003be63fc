import { HotsetError } from "@/lib/errors";
import { formatSize } from "@/lib/format";

export interface BodyRule {
  /** A file is the raw body, whatever type its sender calls it. */
  kind: "json" | "file";
  maxBytes: number;
}

async function discard(source: ReadableStreamDefaultReader): Promise<void> {
  while (!(await source.read()).done);
}

/** Checks the content type, and gives `handle` a request whose body fails once it passes the limit. */
export async function withCheckedBody(
  request: Request,
  { kind, maxBytes }: BodyRule,
  handle: (request: Request) => Response | Promise<Response>,
): Promise<Response> {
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
  const { url, method, headers, signal } = request;
  const source = request.body?.getReader();
  let bytes = 0;
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const chunk = (await source?.read())?.value;
        if (!chunk) return controller.close();
        bytes += chunk.length;
        if (bytes > maxBytes) throw tooLarge();
        controller.enqueue(chunk);
      },
    },
    { highWaterMark: 0 },
  );
  const init = { method, headers, signal, body, duplex: "half" };
  try {
    return await handle(new Request(url, init));
  } finally {
    // A browser reads the answer only once it has sent the whole file, so an early refusal would hang it.
    if (source) (headers.has("content-length") ? discard(source) : source.cancel()).catch(() => {});
  }
}
