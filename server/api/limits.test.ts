import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp, startRedis, tempDir } from "@/server/testing/fixtures";

const text = (length: number) => "a".repeat(length);

test("input beyond a limit is refused with that limit, and none of it reaches Redis", async () => {
  const redis = await startRedis();
  const app = await startApp(redis.url);
  const largeFile = join(await tempDir(), "dump.rdb");
  await writeFile(largeFile, text(5 << 20));
  const long = text(65_537);
  const cursor = Buffer.from(JSON.stringify([{ node: text(512 << 10), cursor: "0", examined: 0 }]));
  const cases: [call: string, input: object, refusal: RegExp][] = [
    ["keys.describe", { keys: Array(100_000).fill(0) }, /up to 100,000 JSON values/],
    [
      "keys.create",
      { key: "a", type: "stream", item: { fields: Array(40_000).fill(["a", "b"]) } },
      /100,000/,
    ],
    ["keys.search", { pattern: "é".repeat(32_769) }, /^pattern: may be at most 64 KB/],
    ["keys.search", { pattern: { base64: "not base64" } }, /^pattern/],
    ["keys.search", { cursor: cursor.toString("base64url") }, /did not come from keys.search/],
    ["keys.tree", { prefix: long }, /^prefix: .* 64 KB/],
    ["bulk.preview", { selection: { kind: "folder", prefix: long } }, /^selection.prefix: .* 64 KB/],
    ["keys.readItems", { key: "a", type: "hash", search: long }, /^search: .*65536/],
    ["values.encode", { formats: [...Array(7).fill("gzip"), "text"], text: "" }, /^formats: /],
    ["console.run", { input: `SET a 1${"\n".repeat(100_000)}` }, /up to 100,000 lines/],
    ["console.run", { input: `SADD a${" b".repeat(1_000_000)}` }, /Line 1: .* 1,000,000 words/],
    ["console.run", { input: `ECHO${" b".repeat(500_000)}\n`.repeat(2) }, /Line 2: .* 1,000,000 words/],
    ["connections.add", { target: text(2 << 20) }, /over 1 MB long/],
    ["connections.add", { target: `/${text(1024)}`, skipTest: true }, /must be host:port or the path/],
    ["connections.add", { target: `rediss://${redis.address}?cacert=${largeFile}` }, /over 4 MB/],
  ];
  for (const [call, input, refusal] of cases)
    await expect(app.call(call, input), call).rejects.toThrow(refusal);
  expect(String(await redis.onEach("INFO", "commandstats"))).not.toMatch(/cmdstat_(scan|set|sadd|xadd):/);
  expect(await app.call("keys.search", { pattern: `${text(65_535)}*` })).toMatchObject({ keys: [] });
});

test("a fifth capture is refused while four are being read", async () => {
  const app = await startApp();
  const body = '1700000000.000001 [0 10.0.0.5:5000] "GET" "a"';
  const upload = async (route: string) =>
    (await app.fetch(`/api/${route}/capture`, { method: "POST", body })).status;
  let finish = () => {};
  const held = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const four = Array.from({ length: 4 }, () => app.services.admitCapture(() => held));
  expect([await upload("monitor"), await upload("traffic")]).toEqual([429, 429]);
  finish();
  await Promise.all(four);
  expect([await upload("monitor"), await upload("traffic")]).toEqual([200, 200]);
});
