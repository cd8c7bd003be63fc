import { redisBinary } from "./redis";

/** Downloads Redis, where that is needed, once and outside any test's time limit. */
export default async function setUp(): Promise<void> {
  await redisBinary();
}
