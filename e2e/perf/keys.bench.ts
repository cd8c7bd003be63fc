import { asArray, asNumber, asText } from "@/server/redis/reply";
import { test } from "../support/fixtures";
import { countTree, findNeedle, growKeyspace, runRedisCli, WITH_DEBUG } from "./keyspace";
import { median, memoryMb, report, timeMs } from "./measure";

const KEYS = 1_000_000;
const ROUNDS = 3;

test("finding among a million keys", async ({ startRedis, startHotset }) => {
  const redis = await startRedis("single", WITH_DEBUG);
  await growKeyspace(redis, KEYS, 100);
  const { api, pid } = await startHotset([redis.url]);
  const firstRows = async () => {
    const { keys } = await api.call<{ keys: string[] }>("keys.search", { pattern: "*" });
    await api.call("keys.describe", { keys: keys.slice(0, 50) });
  };
  report("first rows, with type, TTL and memory, on the first call", await timeMs(firstRows), "ms", {
    atMost: 100,
  });

  await redis.onEach("CONFIG", "SET", "slowlog-log-slower-than", 500);
  await redis.onEach("CONFIG", "SET", "slowlog-max-len", 100_000);
  const races = [
    {
      name: "find *needle*",
      peer: ["--scan", "--pattern", "*needle*"],
      own: () => findNeedle(api),
      atMost: 0.22,
    },
    { name: "whole tree", peer: ["--scan"], own: () => countTree(api, KEYS), atMost: 0.3 },
  ];
  for (const { name, peer, own, atMost } of races) {
    const ownMs: number[] = [];
    const peerMs: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      peerMs.push(await timeMs(() => runRedisCli(redis, ...peer)));
      ownMs.push(await timeMs(own));
    }
    report(name, median(ownMs), "ms");
    report(`redis-cli ${peer.join(" ")}`, median(peerMs), "ms");
    report(`${name}, as a ratio`, median(ownMs) / median(peerMs), "×", { atMost });
  }
  report("requests to find *needle*", await findNeedle(api), "");
  report("search of every key by type", await timeMs(() => api.job("keys.tree", { type: "hash" })), "ms");
  report(
    "a folder of 50,000 keys",
    await timeMs(() => api.job("keys.tree", { prefix: "family1:item:" })),
    "ms",
  );

  const ownMs = asArray((await redis.onEach("SLOWLOG", "GET", 100_000))[0])
    .map(asArray)
    .filter((entry) => asText(entry[5]) === "hotset")
    .map((entry) => asNumber(entry[2]) / 1000);
  report("median command in the slow log", median(ownMs), "ms");
  report("longest command in the slow log", Math.max(...ownMs), "ms", { atMost: 10 });
  report("peak memory", memoryMb(pid, "peak"), "MB", { atMost: 300 });
});
