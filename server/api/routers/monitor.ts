import { z } from "zod";
import { monitorFilterSchema } from "@/lib/schemas/monitor";
import { localCall, router } from "@/server/api/trpc";

export const monitorRouter = router({
  filter: localCall
    .input(z.object({ stream: z.string(), filter: monitorFilterSchema }))
    .mutation(({ ctx, input }) => ctx.monitorViews.setFilter(input.stream, input.filter)),
});
