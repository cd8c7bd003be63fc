import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import type { Report } from "@/lib/schemas/traffic";
import { replayCapture } from "@/server/engines/command-feed/replay";
import { Pipeline } from "@/server/features/insights/pipeline";
import { buildReport } from "@/server/features/insights/report/build-report";
import { startApp } from "@/server/testing/fixtures";
import { analyseCapture } from "./capture";
import { expectTimelinesToAddUp } from "./fixtures/workload";

/** One command a millisecond. */
const captureOf = (commands: string[]) =>
  [
    "OK",
    ...commands.map(
      (command, at) =>
        `${(1_700_000_000 + at / 1000).toFixed(6)} [0 10.0.0.5:5000] "${command.replaceAll(" ", '" "')}"`,
    ),
  ].join("\n");

const ids = (count: number) => Array.from({ length: count }, (_, id) => id);
const CAPTURE = captureOf([
  ...ids(300).map((id) => `GET warm:${id}`),
  ...ids(30).flatMap((id) => [`GET item:${id}`, `SETEX item:${id} 60 v`, `GET item:${id}`]),
  ...ids(3).flatMap(() => ids(10).flatMap((id) => [`GET session:${id}`, `SETEX session:${id} 60 v`])),
]);

async function upload(body: BodyInit) {
  const response = await (await startApp()).fetch("/api/traffic/capture?name=peak.txt", {
    method: "POST",
    body,
  });
  return response.json();
}

const analyse = async (file: string) => (await analyseCapture([Buffer.from(file)], "")).report;

test("a file gives what its own lines show, and leaves the rest unknown", async () => {
  const report: Report = await upload(CAPTURE);
  expect(report).toMatchObject({ method: "capture", fileName: "peak.txt", commands: 450 });
  expect(report.prefixes).toMatchObject([
    { prefix: "item:*", hits: 30, misses: 30, unknown: 0, fillMs: expect.closeTo(1, 1), ttlMs: 60_000 },
    { prefix: "warm:*", hits: 0, misses: 0, unknown: 300 },
    { prefix: "session:*", hits: 20, misses: 0, unknown: 10, fillMs: null },
  ]);
  expectTimelinesToAddUp(report);
});

test("the timeline holds the reads of a file's last moment", async () => {
  const file = captureOf(["SET item:1 v", ...ids(130).map(() => "GET item:1")]);
  const { prefixes } = await analyse(file);
  expect(prefixes[0]?.timeline).toEqual([[130, 0]]);
});

test("a key whose TTL the file leaves in doubt is not taken to have expired", async () => {
  const file = captureOf(["INCR limit:1", "PEXPIRE limit:1 1 NX", "PING", "PING", "PING", "GET limit:1"]);
  expect(await analyse(file)).toMatchObject({ hits: 0, misses: 0, unknown: 1 });
});

test("a file as people save it reads like a clean one", async () => {
  const { prefixes } = await upload(CAPTURE);
  const windows = `\ufeff${CAPTURE.replaceAll("\n", "\r\n\r\n")}`;
  for (const body of [gzipSync(CAPTURE), Buffer.from(windows), Buffer.from(windows, "utf16le")])
    expect((await upload(body)).prefixes).toEqual(prefixes);
});

test("another kind of file is refused with its line, and a damaged line is named", async () => {
  expect((await upload("id,name\n1,Ann")).error.message).toMatch(
    /not the output of redis-cli monitor. Line 1/,
  );
  const { notes } = await analyse(`${CAPTURE}\nnoise`);
  expect(notes.join()).toMatch(/1 malformed line left out. Line 452/);
});

test("keys beyond the bound are counted as unknown, and the report says so", async () => {
  const pipeline = new Pipeline(false, { followedKeys: 100 });
  const file = captureOf(ids(250).flatMap((id) => [`SET item:${id} v`, `GET item:${id}`]));
  await replayCapture([Buffer.from(file)], {
    onCommand: (command) => pipeline.onCommand(command, 0, "counted"),
  });
  const header = { id: "", startedAtMs: 0, durationMs: 0, fileName: null, partial: false, notes: [] };
  const { report } = buildReport(pipeline, { ...header, method: "capture" });
  expect(report).toMatchObject({ hits: 100, unknown: 150, writes: 250 });
  expect(report.notes.join()).toMatch(/first 100 keys were followed/);
});
