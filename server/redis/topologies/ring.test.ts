import { expect, test } from "vitest";
import { fromBytes } from "@/lib/bytes";
import { parseTarget } from "@/lib/targets/parse-target";
import { Ledgers } from "@/server/redis/ledger";
import recorded from "./fixtures/predis-sharding.json";
import { shardedDeployment } from "./sharded";

// A layout contacts no server, so the recorded hosts are only ever hashed.
test.each(recorded.sets)("$name places every key as Predis does", async ({ ring, prefix, nodes, owners }) => {
  const addresses = nodes.flatMap((uri) => parseTarget(uri).addresses);
  const weights = nodes.map((uri) => /weight=([\d.]+)/.exec(uri)?.[1] ?? "");
  const hosts = addresses.map((address) => address.replaceAll("/", "%2F"));
  const target = parseTarget(`redis+sharded://${hosts}?ring=${ring}&weights=${weights}`);
  const layout = await shardedDeployment(target, {
    ledgers: new Ledgers(),
    name: "",
    noTouch: false,
  }).layout();
  const found = [...owners].map((owner, at) => {
    const key = Buffer.concat([Buffer.from(prefix), fromBytes(recorded.keys[at])]);
    return owner === "-" ? owner : addresses.indexOf(layout.ownerOf(key).address);
  });
  expect(found.join("")).toBe(owners);
});
