// Written here because the cluster-key-slot package misplaces names with an empty tag, such as `a{}b}`.

export const SLOT_COUNT = 16_384;

/** CRC-16/XMODEM of each byte. */
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

/** The part of a name that decides its node: what the first `{` and the next `}` enclose, else all of it. */
export function hashedPart(key: Uint8Array): Uint8Array {
  const open = key.indexOf(0x7b);
  const close = open < 0 ? -1 : key.indexOf(0x7d, open + 1);
  return close > open + 1 ? key.subarray(open + 1, close) : key;
}

export function keySlot(key: Uint8Array): number {
  let crc = 0;
  for (const byte of hashedPart(key)) crc = ((crc << 8) & 0xffff) ^ (CRC_TABLE[(crc >> 8) ^ byte] ?? 0);
  return crc % SLOT_COUNT;
}
