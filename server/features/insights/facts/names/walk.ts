import { sum } from "@/lib/sum";
import type { SampledKey } from "@/server/features/insights/facts/samples";

const MIN_KEYS = 90;
/** Each piece is judged by itself, so that a job may start over. */
const PIECES = 3;
const PIECE_KEYS = 80;
/** Among 30 to 80 numbers in random order, the longest rising run is well under this share. */
const MIN_SHARE = 0.5;

/** The length of the longest rising subsequence, by patience sorting. */
function longestRise(numbers: number[]): number {
  const ends: number[] = [];
  for (const number of numbers) {
    const at = ends.findIndex((end) => end >= number);
    ends[at < 0 ? ends.length : at] = number;
  }
  return ends.length;
}

/** The share of a family's new keys that were written in the order of their ids, as by a batch job; else 0. */
export function walkedShare(written: SampledKey[]): number {
  if (written.length < MIN_KEYS) return 0;
  const every = Math.ceil(written.length / (PIECES * PIECE_KEYS));
  const idsByKey = written
    .toSorted((a, b) => (a.atMs ?? 0) - (b.atMs ?? 0))
    .filter((_, at) => at % every === 0)
    .map(({ name }) => (name.match(/(?<![A-Za-z\d])\d{1,9}(?![A-Za-z\d])/g) ?? []).map(Number));
  const size = Math.ceil(idsByKey.length / PIECES);
  const shares = [-1, -2].map((place) => {
    const pieces = Array.from({ length: PIECES }, (_, piece) =>
      idsByKey.slice(piece * size, (piece + 1) * size),
    );
    return (
      sum(pieces.map((piece) => longestRise(piece.flatMap((ids) => ids.at(place) ?? [])))) / idsByKey.length
    );
  });
  const share = Math.max(...shares);
  return share >= MIN_SHARE ? share : 0;
}
