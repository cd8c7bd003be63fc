import { readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp, startRedis } from "@/server/testing/fixtures";
import { MAX_LOG_BYTES } from "./audit-log";

const logOf = (app) => readFile(join(app.dataDir, "audit.jsonl"), "utf8");
const entriesOf = async (app) =>
  (await logOf(app))
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("writes are logged with their outcome and without their values; reads are not", async () => {
  const app = await startApp((await startRedis()).url);
  await app.call("keys.writeString", { key: "a", value: "private-1", db: 2 });
  await app.call("keys.read", { key: "a", db: 2 });
  await expect(
    app.call("keys.writeString", { key: "a", value: "private-2", db: 2, version: "stale" }),
  ).rejects.toThrow();
  await app.call("pubsub.publish", { channel: "news", message: "private-3" });
  await app.fetch(`/api/import?connection=${app.connection}`, { method: "POST", body: "SET b private-4\n" });
  await app.job("bulk.delete", { selection: { kind: "pattern", pattern: "b*" }, confirm: true });
  await app.close();

  const entries = await entriesOf(app);
  expect(entries.filter(({ outcome }) => outcome === "begun")).toHaveLength(5);
  expect(entries.filter(({ outcome }) => outcome !== "begun")).toMatchObject([
    { version: 1, name: "test", db: 2, action: "keys.writeString", subject: { key: "a" }, outcome: "done" },
    { action: "keys.writeString", outcome: "conflict" },
    { action: "pubsub.publish", db: 0, subject: { channel: "news" } },
    { action: "import", outcome: "done" },
    { action: "bulk.delete", subject: { selection: { pattern: "b*" } }, outcome: "done" },
  ]);
  expect(await logOf(app)).not.toContain("private");
  expect((await stat(join(app.dataDir, "audit.jsonl"))).mode & 0o777).toBe(0o600);
});

test("a full log is set aside", async () => {
  const app = await startApp((await startRedis()).url);
  await writeFile(join(app.dataDir, "audit.jsonl"), Buffer.alloc(MAX_LOG_BYTES));
  await app.call("keys.writeString", { key: "a", value: "1" });
  expect(await readdir(app.dataDir)).toContain("audit.1.jsonl");
  expect(await entriesOf(app)).toMatchObject([{ outcome: "done" }]);
});
