import { z } from "zod";
import { parseOrExplain } from "@/lib/schemas/explain";
import { MAX_CAPTURE_FILE_BYTES } from "@/lib/schemas/monitor";
import { queryOf } from "@/server/api/query";
import type { Route } from "@/server/api/route";
import { analyseCapture } from "@/server/features/insights/recording/capture";

const querySchema = z.object({
  connection: z.string().optional(),
  name: z.string().max(255).default("capture"),
});

/** With a connection, the report is saved among its others. */
export const trafficCaptureRoute: Route = {
  method: "POST",
  path: "traffic/capture",
  body: { kind: "file", maxBytes: MAX_CAPTURE_FILE_BYTES },
  async handle(request, { services: { registry, reports, admitCapture } }) {
    const query = parseOrExplain(querySchema, queryOf(request));
    const connection = query.connection ? registry.get(query.connection) : undefined;
    const correctionOf = connection && (await reports.corrections.read(connection));
    const analysis = await admitCapture(() =>
      analyseCapture(request.body ?? [], query.name, request.signal, connection?.prefix, correctionOf),
    );
    if (connection) await reports.save(connection, analysis);
    return Response.json(analysis.report);
  },
};
