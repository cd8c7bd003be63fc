import type { Replication } from "@/lib/schemas/topology";
import { formatAddress } from "@/lib/targets/address";
import { type Info, infoPart } from "@/server/redis/info";
import { serverKey } from "@/server/redis/ledger";

export function upstreamOf(info: Info | undefined): string | null {
  const host = info?.get("master_host");
  return host ? formatAddress({ host, port: Number(info?.get("master_port")) }) : null;
}

/** The replicas connected to a server, by its own account. */
export function replicasIn(info: Info | undefined) {
  return [...(info ?? [])]
    .filter(([field]) => /^slave\d+$/.test(field))
    .map(([, value]) => ({
      address: formatAddress({ host: /ip=([^,]*)/.exec(value)?.[1] ?? "", port: infoPart(value, "port") }),
      isOnline: value.includes("state=online"),
      offset: infoPart(value, "offset"),
      lagSeconds: infoPart(value, "lag"),
    }));
}

/** A replica's link, from whichever of its two ends could be read. */
export function linkOf(
  address: string,
  own: Info | undefined,
  upstream: Info | undefined,
): Replication | null {
  const unknown = { lagBytes: null, lagSeconds: null };
  if (own?.get("master_sync_in_progress") === "1") return { ...unknown, state: "syncing" };
  if (own?.get("master_link_status") === "down") {
    const seconds = Number(own.get("master_link_down_since_seconds"));
    return { state: "down", lagBytes: null, lagSeconds: seconds >= 0 ? seconds : null };
  }
  const behind = (offset: number) =>
    upstream ? Math.max(0, Number(upstream.get("master_repl_offset")) - offset) : null;
  const listed = replicasIn(upstream).find((replica) => serverKey(replica.address) === serverKey(address));
  if (listed && !listed.isOnline) return { ...unknown, state: "syncing" };
  if (listed) return { state: "up", lagBytes: behind(listed.offset), lagSeconds: listed.lagSeconds };
  if (own?.get("master_link_status") === "up")
    return { ...unknown, state: "up", lagBytes: behind(Number(own.get("slave_repl_offset"))) };
  return upstream ? { ...unknown, state: "down" } : null;
}
