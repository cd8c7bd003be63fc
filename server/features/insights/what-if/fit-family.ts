import { seededRandom } from "@/lib/random";
import { sum } from "@/lib/sum";
import { drawShapes } from "./draw-shapes";
import { type FamilyModel, observedGone, unsteadiness } from "./family-model";
import { KEPT_POWERS, keptPowerOf, pastTrafficOf, RATES, type Shape, sharesOf } from "./popularity";
import { BY_LAST_USE, decayed, type Order, presence } from "./presence";
import { binEndSeconds, FIRST_USE, MAX_COUNTED_USES } from "./uses";

/** How far real traffic may stray from the model in each count, beyond chance. */
const SLACK = { gaps: 0.008, firstUses: 0.003, misses: 0.015, heldKeys: 0.03, idle: 0.04, keys: 0.015 };
/** Counts that hold only for steady keys lower a fit by at most this. Beyond it, the traffic is taken to be bursty. */
const BURSTY_FIT = -14;
const MIN_IDLE_TIMES = 100;
const STEPS_PER_POWER = 3;

/** One account of a family that agrees with the evidence. */
export interface Draw {
  shares: Float64Array;
  keptSeconds: number;
}

export interface FittedFamily extends FamilyModel {
  draws: Draw[];
  order: Order;
  usesIdleTimes: boolean;
  /** Keys are used in bursts, or their popularity changes, so past use says less about the next. */
  isBursty: boolean;
  /** How far the gaps are from the model's, as a share of all uses. Keys that are read by a timer raise it. */
  misfit: number;
}

/** A count, and what it would be if all uses went to keys of each rate. */
interface Cell {
  count: number;
  slack: number;
  byRate: Float64Array;
}

function dot(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let at = 0; at < left.length; at++) total += (left[at] ?? 0) * (right[at] ?? 0);
  return total;
}

/** The logarithm of Student's t, on square roots. Its heavy tails keep one odd count from overruling the rest. */
function agreement(count: number, expected: number, slack: number): number {
  const distance = Math.sqrt(count + 0.4) - Math.sqrt(expected + 0.4);
  return -4.5 * Math.log(1 + (distance * distance) / (2 * (1.1 + slack * slack * count)));
}

function gapCells({ byGap, seconds, uses }: FamilyModel): Cell[] {
  const total = sum([...byGap]);
  const sampled = Math.min(total, uses.counts.sampled);
  // A long gap is seen only if it begins early enough in the recording.
  const seenUpTo = (rate: number, gap: number) =>
    rate * gap < 1e-5
      ? rate * gap * (1 - gap / seconds / 2)
      : 1 - Math.exp(-rate * gap) * (1 - gap / seconds) - decayed(rate, gap) / seconds;
  const cell = (bin: number, slack: number, share: (rate: number) => number) => ({
    count: (sampled * (byGap[bin] ?? 0)) / total,
    slack,
    byRate: Float64Array.from(RATES, (rate) => sampled * Math.max(0, share(rate))),
  });
  // In a sample, the luck of which hot keys were drawn outweighs that of their gaps.
  const luck = 1 + 2 * Math.sqrt(1 - sampled / total);
  const cells = [cell(FIRST_USE, luck * SLACK.firstUses, (rate) => decayed(rate, seconds) / seconds)];
  for (let bin = 0, from = 0; from < seconds && bin < FIRST_USE; from = binEndSeconds(bin++)) {
    const to = Math.min(seconds, binEndSeconds(bin));
    cells.push(cell(bin, luck * SLACK.gaps, (rate) => seenUpTo(rate, to) - seenUpTo(rate, from)));
  }
  return cells;
}

/** The keys that were used twice, three times, and so on. */
function keyCells({ uses, seconds, usesPerSecond }: FamilyModel, sampledShare: number): Cell[] {
  let factorial = 1;
  return Array.from({ length: MAX_COUNTED_USES - 2 }, (_, at) => {
    const times = at + 2;
    factorial *= times;
    const chance = (mean: number) => (Math.exp(-mean) * mean ** times) / factorial;
    return {
      count: sampledShare * ((uses.reaching[times] ?? 0) - (uses.reaching[times + 1] ?? 0)),
      slack: SLACK.keys,
      byRate: Float64Array.from(
        RATES,
        (rate) => (sampledShare * usesPerSecond * chance(rate * seconds)) / rate,
      ),
    };
  });
}

/** A key that has been idle for some time is a use of that long ago with no later one, and whose TTL has lasted. */
function idleCells(family: FamilyModel, isCutShort: boolean): Cell[] {
  const { uses, heldKeys, ttlSeconds, usesPerSecond, classes } = family;
  const probed = sum([...uses.byIdle]);
  if (probed < MIN_IDLE_TIMES || !heldKeys) return [];
  const retention = { ttlSeconds, keptSeconds: Number.POSITIVE_INFINITY, order: BY_LAST_USE };
  const cells: Cell[] = [];
  let younger = 0;
  for (const [bin, count] of uses.byIdle.entries()) {
    const [from, to] = [binEndSeconds(bin - 1), Math.min(ttlSeconds, binEndSeconds(bin))];
    younger += count;
    // Sampled eviction thins out the oldest keys, and Redis's clock is too coarse for the youngest.
    if (from >= to || (isCutShort && younger > 0.7 * probed)) break;
    if (from < 8) continue;
    const byRate = Float64Array.from(classes, (keys) => {
      const aged = (1 - keys.renewals) * presence(keys, retention);
      const lasting = 1 - (aged * (from + Math.min((to - from) / 2, 1 / keys.perSecond))) / ttlSeconds;
      const unused = Math.exp(-keys.perSecond * from) * decayed(keys.perSecond, to - from);
      return (probed / heldKeys) * usesPerSecond * (1 - keys.deletes) * unused * lasting;
    });
    cells.push({ count, slack: SLACK.idle, byRate });
  }
  return cells;
}

/** Finds the popularities that explain a family's gaps, its hit ratio, and the number and idle times of its keys. */
export function fitFamily(family: FamilyModel, evictedBy: Order | null): FittedFamily {
  const order = evictedBy ?? BY_LAST_USE;
  const { classes, ttlSeconds, usesPerSecond, heldKeys, uses } = family;
  const isCutShort = evictedBy !== null || family.isYoung || ttlSeconds === Number.POSITIVE_INFINITY;
  const { seconds } = family;
  const sampledShare = Math.min(1, uses.counts.sampled / (usesPerSecond * seconds));
  const gaps = gapCells(family);
  const keys = keyCells(family, sampledShare);
  const idle = order.isBlind ? [] : idleCells(family, isCutShort);
  const readShares = Float64Array.from(classes, ({ reads }) => reads);
  const tables = Array.from({ length: isCutShort ? KEPT_POWERS * STEPS_PER_POWER + 1 : 1 }, (_, step) => {
    const keptSeconds = isCutShort ? 2 ** (step / STEPS_PER_POWER) : Number.POSITIVE_INFINITY;
    const stored = classes.map((each) => presence(each, { ttlSeconds, keptSeconds, order }));
    return {
      gone: Float64Array.from(stored, (share, at) => (1 - share) * (readShares[at] ?? 0)),
      usedFills: Float64Array.from(stored, (share, at) => {
        const withRoom = seconds - decayed(RATES[at] ?? 0, seconds);
        return sampledShare * usesPerSecond * withRoom * (1 - share) * (readShares[at] ?? 0);
      }),
      held: Float64Array.from(stored, (share, at) => (usesPerSecond * share) / (RATES[at] ?? 1)),
    };
  });
  const reads = Math.min(family.reads, uses.counts.sampled);
  const misses = reads * observedGone(family);
  const shares = new Float64Array(RATES.length);
  // After other traffic than the recorded, the hit ratio says less about the popularity.
  const drift = isCutShort ? 0 : unsteadiness(family) / 2;
  let steadyFit = 0;

  function fitOf(shape: Shape): number {
    sharesOf(shape, shares);
    const past = pastTrafficOf(shape);
    let fit = 0;
    for (const { count, byRate, slack } of gaps) fit += agreement(count, dot(shares, byRate), slack);
    for (const { count, byRate, slack } of idle)
      fit += agreement(count, past * dot(shares, byRate), slack + 2 * drift);
    const place = isCutShort ? keptPowerOf(shape) * STEPS_PER_POWER : 0;
    const below = tables[Math.floor(place)];
    const above = tables[Math.ceil(place)];
    if (!below || !above) return Number.NEGATIVE_INFINITY;
    const part = place % 1;
    const gone = (1 - part) * dot(shares, below.gone) + part * dot(shares, above.gone);
    const held = (1 - part) * dot(shares, below.held) + part * dot(shares, above.held);
    const usedFills = (1 - part) * dot(shares, below.usedFills) + part * dot(shares, above.usedFills);
    steadyFit = agreement(sampledShare * uses.counts.usedFills, usedFills, SLACK.heldKeys + 4 * drift);
    for (const { count, byRate, slack } of keys) steadyFit += agreement(count, dot(shares, byRate), slack);
    fit += Math.max(BURSTY_FIT, steadyFit);
    fit += agreement(misses, (reads * gone) / (dot(shares, readShares) || 1), SLACK.misses + drift);
    return heldKeys === null ? fit : fit + agreement(heldKeys, past * held, SLACK.heldKeys + drift);
  }

  const shapes = drawShapes(fitOf, seededRandom(1));
  const isBursty =
    shapes.filter((shape) => Number.isFinite(fitOf(shape)) && steadyFit < BURSTY_FIT).length >
    shapes.length / 2;
  const draws = shapes.map((shape) => ({
    shares: sharesOf(shape),
    keptSeconds: isCutShort ? 2 ** keptPowerOf(shape) : Number.POSITIVE_INFINITY,
  }));
  const strays = gaps.map(({ count, byRate }) => {
    const expected = sum(draws.map((draw) => dot(draw.shares, byRate))) / draws.length;
    return Math.max(0, Math.abs(count - expected) - 2 * Math.sqrt(expected));
  });
  const misfit = sum(strays) / 2 / (sum(gaps.map(({ count }) => count)) || 1);
  return { ...family, draws, order, isBursty, usesIdleTimes: idle.length > 0, misfit };
}
