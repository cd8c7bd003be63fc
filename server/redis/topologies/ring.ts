import { createHash } from "node:crypto";
import type { RingName } from "@/lib/schemas/connection";
import { parseAddress } from "@/lib/targets/address";
import { hashedPart } from "@/server/redis/key-slot";

/*
 * Predis's consistent hashing, to the bit. Each shard gets points on a circle of 32-bit numbers, as many
 * as its weight earns, and a key goes to the shard of a neighbouring point. The two rings differ in the
 * hash, the number of points and which neighbour counts.
 */

const DEFAULT_WEIGHT = 100;

export interface Shard {
  address: string;
  /** 0 stands for the default. */
  weight: number;
}

// zlib has a crc32 only from Node 20.15.
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  return crc;
});

function crc32(data: Uint8Array): number {
  let crc = -1;
  for (const byte of data) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0);
  return ~crc >>> 0;
}

const md5 = (data: Uint8Array | string) => createHash("md5").update(data).digest();

interface Rules {
  hash(data: Uint8Array): number;
  /** `share` is 1 for a shard of average weight. */
  points(id: string, share: number): number[];
  /** Whether a key between two points takes the higher. */
  roundsUp: boolean;
}

const RULES: Record<RingName, Rules> = {
  hashring: {
    hash: crc32,
    points: (id, share) =>
      Array.from({ length: Math.round(share * 128) }, (_, at) => crc32(Buffer.from(`${id}:${at}`))),
    roundsUp: false,
  },
  ketama: {
    hash: (data) => md5(data).readUInt32LE(0),
    points: (id, share) =>
      Array.from({ length: Math.floor(share * 40) }, (_, at) => md5(`${id}-${at}`)).flatMap((digest) =>
        [0, 4, 8, 12].map((offset) => digest.readUInt32LE(offset)),
      ),
    roundsUp: true,
  },
};

/** The host as it is spelt, but an IPv6 address without its brackets. */
function idOf(address: string): string {
  const endpoint = parseAddress(address);
  return endpoint && "host" in endpoint ? `${endpoint.host}:${endpoint.port}` : address;
}

export class Ring {
  private readonly rules: Rules;
  private readonly points: Uint32Array;
  private readonly owners: string[];

  constructor(
    readonly name: RingName,
    readonly shards: readonly Shard[],
  ) {
    this.rules = RULES[name];
    const total = shards.reduce((sum, { weight }) => sum + (weight || DEFAULT_WEIGHT), 0);
    // Where two shards draw the same point, the later one keeps it.
    const owners = new Map<number, string>();
    for (const { address, weight } of shards) {
      const share = ((weight || DEFAULT_WEIGHT) / total) * shards.length;
      for (const point of this.rules.points(idOf(address), share)) owners.set(point, address);
    }
    this.points = Uint32Array.from(owners.keys()).sort();
    this.owners = Array.from(this.points, (point) => owners.get(point) ?? "");
  }

  /** @param key The whole name as Redis holds it, with the client's prefix. */
  hash(key: Uint8Array): number {
    return this.rules.hash(hashedPart(key));
  }

  addressAt(hash: number): string {
    const { points } = this;
    let low = 0;
    for (let high = points.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((points[middle] ?? 0) < hash) low = middle + 1;
      else high = middle;
    }
    const at = this.rules.roundsUp || points[low] === hash ? low : low - 1;
    return this.owners.at(at % points.length) ?? "";
  }

  addressOf(key: Uint8Array): string {
    return this.addressAt(this.hash(key));
  }
}
