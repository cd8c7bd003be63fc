import { parseOrExplain } from "@/lib/schemas/explain";
import { MAX_TRACE_BYTES, traceOptionsSchema } from "@/lib/schemas/sizing";
import type { Route } from "@/server/api/route";

export const tracesRoute: Route = {
  method: "POST",
  path: "traces",
  body: { kind: "file", maxBytes: MAX_TRACE_BYTES },
  async handle({ url, body, signal }, { services }) {
    const options = parseOrExplain(traceOptionsSchema, Object.fromEntries(new URL(url).searchParams));
    return Response.json(await services.traces.analyse(body ?? new Blob().stream(), options, signal));
  },
};
