/*
 * PFCOUNT writes its result into the value, and that write is replicated. Estimating from the bytes
 * instead leaves the key as it is. The estimator is Ertl's (arXiv:1702.01284), as in Redis 5 and later.
 */

const HEADER_BYTES = 16;
export const HLL_REGISTERS = 16_384;
const REGISTER_BITS = 6;
/** The bits of a hash that are left after choosing a register. */
const HASH_BITS = 50;
export const HLL_STANDARD_ERROR = 1.04 / Math.sqrt(HLL_REGISTERS);

export interface HyperLogLog {
  encoding: "dense" | "sparse";
  count: number;
  usedRegisters: number;
}

function* denseRuns(body: Uint8Array): Generator<[value: number, registers: number]> {
  for (let bit = 0; bit + REGISTER_BITS <= body.length * 8; bit += REGISTER_BITS) {
    const pair = (body[bit >> 3] ?? 0) | ((body[(bit >> 3) + 1] ?? 0) << 8);
    yield [(pair >> (bit & 7)) & 0x3f, 1];
  }
}

function* sparseRuns(body: Uint8Array): Generator<[value: number, registers: number]> {
  for (let at = 0; at < body.length; at++) {
    const code = body[at] ?? 0;
    if (code & 0x80) yield [((code >> 2) & 0x1f) + 1, (code & 3) + 1];
    else if (code & 0x40) yield [0, (((code & 0x3f) << 8) | (body[++at] ?? 0)) + 1];
    else yield [0, code + 1];
  }
}

/** The correction for empty registers. */
function sigma(share: number): number {
  let sum = share;
  for (let power = share * share, weight = 1; sum + power * weight !== sum; power *= power, weight *= 2)
    sum += power * weight;
  return sum;
}

/** Null where the bytes are not a HyperLogLog. */
export function readHyperLogLog(data: Uint8Array): HyperLogLog | null {
  const encoding = (["dense", "sparse"] as const)[data[4] ?? -1];
  if (!encoding || String.fromCharCode(...data.subarray(0, 4)) !== "HYLL") return null;
  let registers = 0;
  let empty = 0;
  let sum = 0;
  for (const [value, run] of (encoding === "dense" ? denseRuns : sparseRuns)(data.subarray(HEADER_BYTES))) {
    registers += run;
    if (registers > HLL_REGISTERS) return null;
    if (value === 0) empty += run;
    // A full register takes some 2^64 items, so its correction is left out.
    else if (value <= HASH_BITS) sum += run / 2 ** value;
  }
  if (registers !== HLL_REGISTERS) return null;
  const count =
    empty === registers
      ? 0
      : Math.round(registers ** 2 / (2 * Math.LN2) / (sum + registers * sigma(empty / registers)));
  return { encoding, count, usedRegisters: registers - empty };
}
