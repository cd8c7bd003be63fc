import { infoPart, parseInfo } from "@/server/redis/info";
import { asText } from "@/server/redis/reply";
import { test } from "../support/fixtures";
import { countTree, findNeedle, growKeyspace, WITH_DEBUG } from "./keyspace";
import { median, memoryMb, report, timeMs } from "./measure";

const ROUNDS = 3;

test("from one to ten million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", WITH_DEBUG);
  const { api, pid } = await startHotset([redis.url]);
  async function measure(keys: number) {
    await growKeyspace(redis, keys, 8);
    await redis.onEach("CONFIG", "RESETSTAT");
    const findMs: number[] = [];
    const treeMs: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      findMs.push(await timeMs(() => findNeedle(api)));
      treeMs.push(await timeMs(() => countTree(api, keys)));
    }
    const stats = parseInfo(asText((await redis.onEach("INFO", "commandstats"))[0]));
    const scanUs = infoPart(stats.get("cmdstat_scan") ?? "", "usec");
    const figures = { scanUs, findMs: median(findMs), treeMs: median(treeMs), peakMb: memoryMb(pid, "peak") };
    const size = `${keys / 1_000_000} million keys`;
    report(`${size}: find *needle*`, figures.findMs, "ms");
    report(`${size}: whole tree`, figures.treeMs, "ms");
    report(`${size}: peak memory`, figures.peakMb, "MB", { atMost: 300 });
    return figures;
  }
  const small = await measure(1_000_000);
  const large = await measure(10_000_000);
  report("growth of find *needle*", large.findMs / small.findMs, "×", { atMost: 10 });
  report("growth of whole tree", large.treeMs / small.treeMs, "×", { atMost: 10 });
  report("growth of Redis's own time inside SCAN, for both", large.scanUs / small.scanUs, "×");
  report("growth of peak memory", large.peakMb / small.peakMb, "×");
});
