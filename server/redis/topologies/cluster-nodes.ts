import type { Member } from "@/lib/schemas/topology";

/** `ip:port@busport,hostname`; an IPv6 address has no brackets. */
const ENDPOINT = /^([^@,]*):(\d+)(?:@\d+)?(?:,([^,]*))?/;
/** A slot that is moving is listed a second time, in brackets. */
const SLOT_RANGE = /^(\d+)(?:-(\d+))?$/;

export function parseClusterNodes(
  text: string,
  addressOf: (ip: string, hostname: string, port: number) => string,
): Member[] {
  const lines = text.split("\n").flatMap((line) => {
    const [id = "", endpoint = "", flagList = "", primaryId = "", ...rest] = line.trim().split(" ");
    const flags = flagList.split(",");
    if (id === "" || flags.includes("handshake")) return [];
    const [, ip = "", port, hostname = ""] = ENDPOINT.exec(endpoint) ?? [];
    const address = flags.includes("noaddr")
      ? `node ${id.slice(0, 8)}`
      : addressOf(ip, hostname, Number(port));
    return { id, address, flags, primaryId, ranges: rest.slice(4) };
  });
  const addresses = new Map(lines.map(({ id, address }) => [id, address]));
  return lines.map(({ address, flags, primaryId, ranges }) => ({
    address,
    role: flags.includes("slave") ? "replica" : "primary",
    follows: addresses.get(primaryId) ?? null,
    health: flags.includes("fail") ? "failed" : flags.includes("fail?") ? "suspected" : "ok",
    slots: ranges.flatMap((range): Member["slots"] => {
      const [, first, last = first] = SLOT_RANGE.exec(range) ?? [];
      return first ? [[Number(first), Number(last)]] : [];
    }),
  }));
}
