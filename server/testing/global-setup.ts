import { buildWorkers } from "@/scripts/steps/build-server.js";
import { redisBinary } from "./redis";

/** Downloads Redis, where that is needed, and builds the workers, once and outside any test's time limit. */
export default async function setUp(): Promise<void> {
  await Promise.all([redisBinary(), buildWorkers()]);
}
