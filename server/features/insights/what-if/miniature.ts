import type { Policy } from "@/lib/lru/policy";
import { randomInt, seededRandom } from "@/lib/random";
import { sumOf } from "@/lib/sum";
import { toHitRatio } from "./family-model";
import type { Draw, FittedFamily } from "./fit-family";
import { BY_LAST_USE, presence, type RateClass } from "./presence";
import { type EvictionSettings, SimulatedRedis } from "./simulated-redis";
import { outcomeAt, storedBytes } from "./ttl-curve";

const USES = 60_000;
const WARM_UP_SHARE = 0.5;
/** The run lasts for this many times the stay of an unused key, and long enough for LFU's counters to settle. */
const STAYS = 8;
const MIN_SECONDS = 600;
const MIN_KEYS = 400;
/** A key that is used more often than this in one stay is slowed down to it, and its misses are scaled to match. */
const MAX_USES_PER_STAY = 16;
const [READ, RENEWING_READ, WRITE, DELETE] = [0, 1, 2, 3];

export interface Member {
  family: FittedFamily;
  draw: Draw;
  /** Its reads that count towards the hit ratio. */
  cacheReads: number;
}

interface Group {
  member: Member;
  rateClass: RateClass;
  share: number;
  perSecond: number;
  keys: number;
}

/**
 * A server scaled down to some thousand keys, with traffic drawn from its families' popularities. Each key is used as
 * often as a real one and time runs as it does, so Redis's clocks and counters behave as at full size.
 */
export class Miniature {
  private readonly groups: Group[];
  private readonly limitBytes: number;
  private readonly secondsPerUse: number;
  private readonly keys = new Int32Array(USES);
  private readonly groupOf = new Uint16Array(USES);
  private readonly kinds = new Uint8Array(USES);

  constructor(
    private readonly members: Member[],
    private readonly keptSeconds: number,
    private readonly seed: number,
  ) {
    const random = seededRandom(seed);
    const held = members.map(({ family, draw }) => ({
      keys: outcomeAt(family, draw, {
        ttlSeconds: family.ttlSeconds,
        keptSeconds: draw.keptSeconds,
        order: family.order,
      }).keys,
      bytes: storedBytes(family, family.ttlSeconds),
    }));
    const whole = members.flatMap((member) =>
      member.family.classes.map((rateClass, at) => {
        const share = member.draw.shares[at] ?? 0;
        const keys = (share * member.family.usesPerSecond) / rateClass.perSecond;
        return {
          member,
          rateClass,
          share,
          keys,
          perSecond: Math.min(rateClass.perSecond, MAX_USES_PER_STAY / keptSeconds),
        };
      }),
    );
    const rateOf = (groups: Group[]) => sumOf(groups, ({ keys, perSecond }) => keys * perSecond);
    const affordable = USES / Math.max(MIN_SECONDS, STAYS * keptSeconds) / rateOf(whole);
    const scale = Math.min(1, Math.max(affordable, MIN_KEYS / sumOf(held, ({ keys }) => keys)));
    this.groups = whole
      .filter(({ share }) => share > 0)
      .map((group) => ({ ...group, keys: Math.floor(group.keys * scale + random()) }));
    this.limitBytes = scale * sumOf(held, ({ keys, bytes }) => keys * bytes);
    this.secondsPerUse = 1 / rateOf(this.groups);

    let reached = 0;
    const ends = this.groups.map(({ keys, perSecond }) => (reached += keys * perSecond * this.secondsPerUse));
    const numbers = this.groups.map(() => new Map<number, number>());
    for (let use = 0, given = 0; use < USES; use++) {
      const drawn = random();
      let at = 0;
      while (at < ends.length - 1 && (ends[at] ?? 1) <= drawn) at++;
      const [group, known] = [this.groups[at], numbers[at]];
      if (!group || !known) continue;
      const nth = randomInt(random, Math.min(2 ** 30, group.keys));
      const key = known.get(nth) ?? given++;
      known.set(nth, key);
      const { reads, deletes, renewals } = group.rateClass;
      const kind = random();
      this.keys[use] = key;
      this.groupOf[use] = at;
      this.kinds[use] =
        kind < deletes ? DELETE : kind < 1 - reads ? WRITE : kind < deletes + renewals ? RENEWING_READ : READ;
    }
  }

  /** The hit ratio of the cache families under a policy. */
  run(policy: Policy, settings: EvictionSettings): number {
    const { groups, members } = this;
    const redis = new SimulatedRedis(USES, this.limitBytes, policy, settings, seededRandom(-this.seed));
    const counts = groups.map(({ member: { family } }) => ({
      reads: 0,
      misses: 0,
      ttlSeconds: family.ttlSeconds,
      bytes: storedBytes(family, family.ttlSeconds),
    }));
    for (let use = 0; use < USES; use++) {
      const now = use * this.secondsPerUse;
      const key = this.keys[use] ?? 0;
      const kind = this.kinds[use];
      const count = counts[this.groupOf[use] ?? 0];
      if (!count) continue;
      const isRead = kind === READ || kind === RENEWING_READ;
      const isHit = isRead && redis.get(key, now);
      if (kind === DELETE) redis.delete(key);
      else if (!isHit || kind === RENEWING_READ) redis.set(key, count.bytes, count.ttlSeconds, now);
      if (!isRead || use < WARM_UP_SHARE * USES) continue;
      count.reads++;
      if (!isHit) count.misses++;
    }
    const goneOf = ({ member, rateClass, perSecond }: Group, at: number) => {
      const { reads = 0, misses = 0 } = counts[at] ?? {};
      const retention = {
        ttlSeconds: member.family.ttlSeconds,
        keptSeconds: this.keptSeconds,
        order: BY_LAST_USE,
      };
      const expected = 1 - presence(rateClass, retention);
      if (reads === 0) return expected;
      const excess = misses / reads - (1 - presence({ ...rateClass, perSecond }, retention));
      return expected + (excess * perSecond) / rateClass.perSecond;
    };
    const hits = sumOf(members, (member) => {
      const readsOf = (group: Group) => (group.member === member ? group.share * group.rateClass.reads : 0);
      const gone = groups.reduce((total, group, at) => total + readsOf(group) * goneOf(group, at), 0);
      return member.cacheReads * toHitRatio(member.family, gone / (sumOf(groups, readsOf) || 1));
    });
    return hits / sumOf(members, ({ cacheReads }) => cacheReads);
  }
}
