import { z } from "zod";
import { DEFAULT_RECORD_SECONDS, MAX_RECORD_SECONDS, MODES, ROLES } from "@/lib/schemas/traffic";
import { connectionCall, readCall, router } from "@/server/api/trpc";
import { requireWritable } from "@/server/api/write-guard";
import { flagsFor } from "@/server/engines/key-events/flags";
import { EXACT_EVENTS, Recording } from "@/server/features/insights/recording/recording";
import { laravelScopes } from "@/server/features/laravel/naming";

const recordSchema = z.object({
  mode: z.enum(MODES).default("passive"),
  seconds: z.number().positive().max(MAX_RECORD_SECONDS).default(DEFAULT_RECORD_SECONDS),
  readValues: z.boolean().default(false),
  /** With false, only probes and the server's counters are used, and `mode` has no effect. */
  monitor: z.boolean().default(true),
});

export const trafficRouter = router({
  record: readCall.input(recordSchema).mutation(({ ctx, input: { mode, seconds, readValues, monitor } }) => {
    const { connection, database, keyEvents, recordings, reports, settings } = ctx;
    if (monitor && mode === "exact") requireWritable(settings, connection);
    return recordings.start(connection, () =>
      Recording.start(connection, database, {
        mode,
        seconds,
        readValues,
        monitor,
        keyEvents,
        findScopes: () => laravelScopes(connection, database.db),
        readCorrections: () => reports.corrections.read(connection),
        save: (analysis) => reports.save(connection, analysis),
      }),
    );
  }),

  /** Lets the connection's recording go on until it has lasted this long. It never shortens one. */
  extend: connectionCall
    .meta({ harmless: true })
    .input(z.object({ seconds: z.number().positive().max(MAX_RECORD_SECONDS) }))
    .mutation(({ ctx, input }) => ({ seconds: ctx.recordings.extend(ctx.connection, input.seconds) })),

  /** What exact mode would change, and why it could not. */
  planExact: readCall.query(({ ctx }) => ctx.keyEvents.leases.plan(ctx.connection, flagsFor(EXACT_EVENTS))),
});

/** Reports are Hotset's own files, so these work while Redis is down or read-only. */
const reportCall = connectionCall.meta({ harmless: true });
const idSchema = z.object({ id: z.uuid() });

export const reportsRouter = router({
  list: reportCall.query(async ({ ctx: { reports, recordings, connection } }) => {
    const { reports: all, problems } = await reports.list(connection);
    return {
      reports: all.map(({ id, startedAtMs, durationMs, method, fileName, hits, misses, unknown, cache }) => ({
        id,
        startedAtMs,
        durationMs,
        method,
        fileName,
        hits,
        misses,
        unknown,
        cache,
      })),
      problems,
      job: recordings.jobOf(connection),
    };
  }),
  get: reportCall.input(idSchema).query(({ ctx, input }) => ctx.reports.get(ctx.connection, input.id)),
  setRole: reportCall
    .input(
      idSchema.extend({ prefix: z.string(), db: z.number().int().min(0), role: z.enum(ROLES).nullable() }),
    )
    .mutation(({ ctx, input }) => ctx.reports.setRole(ctx.connection, input.id, input, input.role)),
  delete: reportCall
    .input(idSchema)
    .mutation(({ ctx, input }) => ctx.reports.delete(ctx.connection, input.id)),
});
