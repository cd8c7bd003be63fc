import { expect, it } from "vitest";
import { pick, randomInt, seededRandom } from "@/lib/random";
import { whatIfSchema } from "@/lib/schemas/what-if";
import { KEEP_TTL, NO_TTL } from "@/server/features/insights/commands/effects";
import { type NamedEvidence, predict } from "./predict";
import { UseTimer } from "./use-timer";

/** Traffic that no cache would have, with stored keys that do not match it. */
function oddFamily(seed: number): NamedEvidence {
  const random = seededRandom(seed);
  const timer = new UseTimer(() => 0);
  const keys = pick(random, [1, 30, 1e6]);
  const stepMs = pick(random, [0, 1, 500]);
  const ttlMs = pick(random, [1, 5000, 3e11, NO_TTL, KEEP_TTL]);
  const [hits = 0, writes = 0, deletes = 0] = [0, 0, 0].map(() => pick(random, [0, 0.5, 1]));
  let hitCount = 0;
  for (let read = 0; read < 600; read++) {
    const data = Buffer.from(String(randomInt(random, keys)));
    const name = { db: 0, data, start: 0, end: data.length };
    const isHit = random() < hits;
    hitCount += Number(isHit);
    timer.read(name, 0, isHit, read * stepMs);
    if (random() < writes) timer.write(name, 0, { kind: "set", ttlMs }, read * stepMs);
    if (random() < deletes) timer.write(name, 0, { kind: "delete", ttlMs: KEEP_TTL }, read * stepMs);
  }
  return {
    prefix: `family${seed}:*`,
    db: 0,
    isCache: true,
    isRest: false,
    uses: timer.sum([0]),
    reads: 600,
    hitRatio: hitCount / 600,
    heldKeys: pick(random, [null, 0, 1, 1e8]),
    keyBytes: pick(random, [0, 100, 1e8]),
    expiriesMs: pick(random, [[], [0], new Array<number>(100).fill(1e6)]),
    isPersistent: ttlMs === NO_TTL,
  };
}

it.each(Array.from({ length: 12 }, (_, seed) => seed))(
  "gives ordered, finite ranges for odd traffic %i",
  (seed) => {
    const random = seededRandom(-seed);
    const policy = pick(random, [
      "allkeys-lru",
      "volatile-lfu",
      "allkeys-random",
      "volatile-ttl",
      "noeviction",
      "allkeys-lrm",
    ]);
    const sizes = { limitBytes: pick(random, [null, 1e6, 1e12]), usedBytes: 2e6, fixedBytes: 1e6 };
    const memory = { ...sizes, primaries: 1, keys: null, policy, isFull: true, pushedOut: 1 };
    const evidence = { memory, evicted: pick(random, [null, 0, 9, 9]), settings: null, sampleRate: 1 };
    const { families, policies } = whatIfSchema.parse(
      predict({ ...evidence, families: [oddFamily(seed), oddFamily(seed + 1000)] }),
    );
    const points = families.flatMap((family) => family.points);
    const ratios = [...points, ...(policies?.choices ?? [])].map(({ hitRatio }) => hitRatio);
    const ranges = [...ratios, ...points.map(({ bytes }) => bytes)];
    expect(ranges.filter(({ low, likely, high }) => !(low >= 0 && low <= likely && likely <= high))).toEqual(
      [],
    );
  },
);
