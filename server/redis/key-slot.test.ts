import fc from "fast-check";
import { expect, test } from "vitest";
import { startRedis } from "@/server/testing/fixtures";
import { keySlot } from "./key-slot";
import { asNumber } from "./reply";

test("every name gets the slot that Redis gives it", async () => {
  const redis = await startRedis("cluster");
  const braces = fc.array(fc.constantFrom(0x7b, 0x7d, 0x61, 0xff), { maxLength: 7 });
  const keys = fc
    .sample(fc.oneof(braces, fc.uint8Array()), { seed: 1, numRuns: 2000 })
    .map((bytes) => Buffer.from(bytes));
  const [node] = await redis.database().primaries();
  const slots = await node.pipeline(keys.map((key) => ["CLUSTER", "KEYSLOT", key]));
  expect(keys.map(keySlot)).toEqual(slots.map(asNumber));
});
