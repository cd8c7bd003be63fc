const STEP_BITS = 26;
const MAX_LATITUDE = 85.05112878;
/** Smaller scores all lie in one corner of Antarctica, and are far likelier to be counts or timestamps. */
const MIN_LIKELY_SCORE = 2 ** 44;

export interface Place {
  longitude: number;
  latitude: number;
}

/** Where GEOADD put a member with this score: the two coordinates' bits, interleaved. Null for other scores. */
export function placeOf(score: string): Place | null {
  let rest = Number(score);
  if (!Number.isInteger(rest) || rest < MIN_LIKELY_SCORE || rest >= 4 ** STEP_BITS) return null;
  let [column, row] = [0, 0];
  for (let bit = 0; bit < STEP_BITS; bit++, rest = Math.floor(rest / 4)) {
    row += (rest % 2) * 2 ** bit;
    column += ((rest % 4) >> 1) * 2 ** bit;
  }
  const centre = (cell: number, limit: number) => ((cell + 0.5) / 2 ** STEP_BITS) * 2 * limit - limit;
  return { longitude: centre(column, 180), latitude: centre(row, MAX_LATITUDE) };
}
