import type { Health, Member, SentinelGroup } from "@/lib/schemas/topology";
import { formatAddress } from "@/lib/targets/address";
import { asArray, asFields, asNumber, asText, RedisError, type Reply } from "@/server/redis/reply";
import type { Server } from "@/server/redis/server";

function readInstance(reply: Reply | undefined): { address: string; health: Health } {
  const fields = asFields(reply);
  const flags = asText(fields.get("flags"));
  // Only a primary is ever voted down, so for the others one sentinel's word is final.
  const isFailed = flags.includes(flags.includes("master") ? "o_down" : "s_down");
  return {
    address: formatAddress({ host: asText(fields.get("ip")), port: asNumber(fields.get("port")) }),
    health: isFailed ? "failed" : /s_down|disconnected/.test(flags) ? "suspected" : "ok",
  };
}

export async function readMembers(sentinel: Server, service: string): Promise<Member[]> {
  const [own, replicas] = await (await sentinel.sharedLink(0)).pipeline([
    ["SENTINEL", "MASTER", service],
    ["SENTINEL", "SLAVES", service],
  ]);
  const primary = readInstance(own);
  return [
    { ...primary, role: "primary", follows: null, slots: [] },
    ...asArray(replicas).map(
      (replica): Member => ({
        ...readInstance(replica),
        role: "replica",
        follows: primary.address,
        slots: [],
      }),
    ),
  ];
}

export async function readSentinels(sentinel: Server, service: string): Promise<SentinelGroup> {
  const [primary, peers, verdict] = await (await sentinel.sharedLink(0)).pipeline([
    ["SENTINEL", "MASTER", service],
    ["SENTINEL", "SENTINELS", service],
    ["SENTINEL", "CKQUORUM", service],
  ]);
  return {
    service,
    quorum: asNumber(asFields(primary).get("quorum")),
    quorumProblem: verdict instanceof RedisError ? verdict.reply.replace(/^NOQUORUM /, "") : null,
    sentinels: [{ address: sentinel.address, health: "ok" }, ...asArray(peers).map(readInstance)],
  };
}
