import { type Random, randomInt } from "@/lib/random";
import { sumOf } from "@/lib/sum";
import { isPossible, randomShape, type Shape } from "./popularity";

/** The walkers of one party come to agree, rightly or not, so several set out. */
const PARTIES = 4;
const WALKERS = 16;
const ROUNDS = 600;
/** A party whose fit is this far below the best has lost its way. */
const LOST_FIT = 4;
/** For this share of the rounds the evidence is let in by degrees, so that no walker is trapped early. */
const COOLING_SHARE = 0.5;
const FIRST_WEIGHT = 0.003;
const RESAMPLE_EVERY = 25;

interface Walker {
  shape: Shape;
  fit: number;
}

/** Copies the walkers that gain most from the added evidence over those that lose most. */
function resample(walkers: Walker[], addedWeight: number, random: Random): Walker[] {
  const best = Math.max(...walkers.map(({ fit }) => fit));
  const odds = walkers.map(({ fit }) => Math.exp(addedWeight * (fit - best)));
  const step = odds.reduce((sum, odd) => sum + odd) / walkers.length;
  let left = random() * step;
  return walkers.flatMap(({ shape, fit }, at) => {
    const copies: Walker[] = [];
    for (left -= odds[at] ?? 0; left < 0; left += step) copies.push({ shape: shape.slice(), fit });
    return copies;
  });
}

function walk(fitOf: (shape: Shape) => number, random: Random): Walker[] {
  let walkers: Walker[] = [];
  while (walkers.length < WALKERS) {
    const shape = randomShape(random);
    if (isPossible(shape)) walkers.push({ shape, fit: fitOf(shape) });
  }
  const spare = Array.from({ length: 64 }, () => randomShape(random));
  let tried = randomShape(random);
  let weight = FIRST_WEIGHT;
  for (let round = 1; round <= ROUNDS; round++) {
    if (weight < 1 && round % RESAMPLE_EVERY === 0) {
      const next = FIRST_WEIGHT ** Math.max(0, 1 - round / (COOLING_SHARE * ROUNDS));
      walkers = resample(walkers, next - weight, random);
      weight = next;
    }
    for (const walker of walkers) {
      // Steps between unfitted shapes keep alive what all the walkers have come to agree on by chance.
      const isFresh = random() < 0.2;
      const from = isFresh ? spare[randomInt(random, 64)] : walkers[randomInt(random, walkers.length)]?.shape;
      const to = isFresh ? spare[randomInt(random, 64)] : walkers[randomInt(random, walkers.length)]?.shape;
      if (!from || !to || from === to) continue;
      const reach = isFresh ? random() ** 3 : random();
      const movedShare = isFresh ? 0.15 : random() < 0.5 ? 0.3 : 1;
      for (let at = 0; at < tried.length; at++) {
        const step = movedShare === 1 || random() < movedShare ? (to[at] ?? 0) - (from[at] ?? 0) : 0;
        tried[at] = (walker.shape[at] ?? 0) + reach * step * (movedShare === 1 ? 0.5 : 1);
      }
      if (!isPossible(tried)) continue;
      const fit = fitOf(tried);
      if (!(Math.log(random()) < weight * (fit - walker.fit))) continue;
      [walker.shape, tried] = [tried, walker.shape];
      walker.fit = fit;
    }
  }
  return walkers;
}

/**
 * Draws shapes in proportion to how well they explain the evidence, whose log-likelihood `fitOf` gives. A walker
 * steps by the difference between two others (differential evolution; ter Braak, 2006), which follows the narrow
 * ridges along which one number makes up for another.
 */
export function drawShapes(fitOf: (shape: Shape) => number, random: Random): Shape[] {
  const parties = Array.from({ length: PARTIES }, () => walk(fitOf, random));
  const fits = parties.map((walkers) => sumOf(walkers, ({ fit }) => fit) / walkers.length);
  const found = parties.filter((_, at) => !((fits[at] ?? 0) < Math.max(...fits) - LOST_FIT));
  return found.flat().map(({ shape }) => shape);
}
