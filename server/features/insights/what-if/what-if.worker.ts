import { type WhatIf, whatIfSchema } from "@/lib/schemas/what-if";
import { serveWorker } from "@/server/runtime/jobs/worker";
import { type Evidence, predict } from "./predict";

// A figure that is not finite would make the saved report unreadable.
await serveWorker<Evidence, WhatIf>((evidence) => whatIfSchema.parse(predict(evidence)));
