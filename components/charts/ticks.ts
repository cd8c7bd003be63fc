/** Round values from 0 to at least `max`, in about four steps. Sizes step in powers of two. */
export function valueTicks(max: number, isSize = false): number[] {
  const rough = (max > 0 ? max : 4) / 4;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = isSize
    ? 2 ** Math.max(0, Math.ceil(Math.log2(rough)))
    : decade * ([1, 2, 2.5, 5].find((factor) => factor * decade >= rough) ?? 10);
  return Array.from({ length: Math.ceil((rough * 4) / step - 1e-9) + 1 }, (_, at) => at * step);
}

const TIME_STEPS_SECONDS = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600];

/** Round moments of local time, which keep their place in the data as the window slides. */
export function timeTicks(fromMs: number, toMs: number): { ticks: number[]; withSeconds: boolean } {
  const stepMs = 1000 * (TIME_STEPS_SECONDS.find((seconds) => seconds * 6000 >= toMs - fromMs) ?? 43_200);
  const offsetMs = new Date(toMs).getTimezoneOffset() * 60_000;
  const ticks: number[] = [];
  for (let atMs = Math.ceil((fromMs - offsetMs) / stepMs) * stepMs + offsetMs; atMs <= toMs; atMs += stepMs)
    ticks.push(atMs);
  return { ticks, withSeconds: stepMs < 60_000 };
}
