/*
 * Gives each key a small number. Keys are known by a 64-bit hash, so their length costs no memory; two
 * of 200,000 share one about once in a billion runs.
 *
 * When it is full it keeps only the keys whose hash is under a threshold, which it lowers as more come.
 * A key is thus followed from its first use or not at all (fixed-size SHARDS; Waldspurger et al., FAST '15).
 */

export const NOT_SAMPLED = -1;
const HASH_RANGE = 2 ** 31;
/** The threshold falls in steps, since each one costs a pass over the keys. */
const KEPT_SHARE = 0.95;

function avalanche(hash: number): number {
  let mixed = Math.imul(hash ^ (hash >>> 16), 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return mixed ^ (mixed >>> 15);
}

export class KeySample {
  size = 0;
  /** The share of all keys that is in the sample. */
  rate = 1;
  private highestRank = HASH_RANGE - 1;
  /** Two for each key: the rank that decides on sampling, and the hash that places it in the table. */
  private readonly hashes: Int32Array;
  /** Open addressing; each place holds a key's number plus one. */
  private readonly table: Int32Array;
  private readonly freed: number[] = [];

  /** @param onThin Told of the keys that leave the sample, whose numbers will be given out again. */
  constructor(
    private readonly maxKeys: number,
    private readonly onThin: (dropped: number[], keptShare: number) => void,
  ) {
    this.hashes = new Int32Array(2 * maxKeys);
    this.table = new Int32Array(2 ** Math.ceil(Math.log2(2 * maxKeys)));
  }

  /** Every key's number is below this. */
  get numbersGiven(): number {
    return this.size + this.freed.length;
  }

  /** A key that is new gets a number, unless `mayAdd` is false. */
  find(db: number, data: Uint8Array, start: number, end: number, mayAdd = true): number {
    let first = Math.imul(db + 1, 0x2c1b3c6d);
    let second = Math.imul(db + 1, 0x297a2d39);
    for (let at = start; at < end; at++) {
      const byte = data[at] ?? 0;
      first = Math.imul(first ^ byte, 0x01000193);
      second = Math.imul(((second << 13) | (second >>> 19)) ^ byte, 0x5bd1e995);
    }
    const hash = avalanche(second);
    const rank = avalanche(first ^ hash) >>> 1;
    while (rank <= this.highestRank) {
      const place = this.placeOf(rank, hash);
      const found = this.table[place] ?? 0;
      if (found > 0 || !mayAdd) return found - 1;
      if (this.size < this.maxKeys) return this.add(place, rank, hash);
      this.thin();
    }
    return NOT_SAMPLED;
  }

  private placeOf(rank: number, hash: number): number {
    const { table, hashes } = this;
    const mask = table.length - 1;
    for (let place = hash & mask; ; place = (place + 1) & mask) {
      const key = (table[place] ?? 0) - 1;
      if (key < 0 || (hashes[2 * key] === rank && hashes[2 * key + 1] === hash)) return place;
    }
  }

  private add(place: number, rank: number, hash: number): number {
    const key = this.freed.pop() ?? this.size;
    this.size++;
    this.hashes[2 * key] = rank;
    this.hashes[2 * key + 1] = hash;
    this.table[place] = key + 1;
    return key;
  }

  private thin(): void {
    this.rate *= KEPT_SHARE;
    this.highestRank = Math.floor(this.rate * HASH_RANGE) | 0;
    this.table.fill(0);
    for (let key = 0; key < this.maxKeys; key++) {
      const rank = this.hashes[2 * key] ?? 0;
      if (rank > this.highestRank) this.freed.push(key);
      else this.table[this.placeOf(rank, this.hashes[2 * key + 1] ?? 0)] = key + 1;
    }
    this.size -= this.freed.length;
    this.onThin(this.freed, KEPT_SHARE);
  }
}
