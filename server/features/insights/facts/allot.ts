import { sum } from "@/lib/sum";

/** Shares a whole amount out by weight, in whole parts. Nobody gets more than their limit, so some may be left. */
export function allot(amount: number, weights: number[], limits: number[]): number[] {
  const shares = weights.map(() => 0);
  for (let left = amount; left > 0.001; left = amount - sum(shares)) {
    const open = weights.map((weight, at) =>
      (shares[at] ?? 0) < (limits[at] ?? 0) ? Math.max(0, weight) : 0,
    );
    const total = sum(open);
    if (total === 0) break;
    for (const [at, weight] of open.entries())
      if (weight > 0) shares[at] = Math.min(limits[at] ?? 0, (shares[at] ?? 0) + (left * weight) / total);
  }
  // What rounding takes from one share goes to the next, so that the sum holds.
  let carried = 0;
  return shares.map((share, at) => {
    const whole = Math.max(0, Math.min(limits[at] ?? 0, Math.round(share + carried)));
    carried += share - whole;
    return whole;
  });
}

/** The same, but what the first limits leave over is shared out as well, in proportion to the `room` that remains. */
export function allotAll(amount: number, weights: number[], limits: number[], room: number[]): number[] {
  const first = allot(amount, weights, limits);
  const remaining = room.map((size, at) => size - (first[at] ?? 0));
  return allot(amount - sum(first), remaining, remaining).map((share, at) => share + (first[at] ?? 0));
}
