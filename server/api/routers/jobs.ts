import { z } from "zod";
import { localCall, router } from "@/server/api/trpc";

const byId = z.object({ id: z.string() });

export const jobsRouter = router({
  get: localCall.input(byId).query(({ ctx, input }) => ctx.jobs.get(input.id)),
  stop: localCall.input(byId).mutation(({ ctx, input }) => ctx.jobs.stop(input.id)),
});
