import { expect, test } from "vitest";
import { mapAddress } from "./address";
import { parseTarget } from "./parse-target";

const AWKWARD = "p@:/#%&?";

test.each([
  ["cache:6380", { addresses: ["cache:6380"], tls: false, db: 0 }],
  ['  "redis://cache:6380/2"\n', { addresses: ["cache:6380"], db: 2 }],
  ["REDIS://cache", { addresses: ["cache:6379"] }],
  ["REDIS_URL='rediss://app:pw@cache:1/'", { tls: true, username: "app", password: "pw" }],
  ["[::1]:6380", { addresses: ["[::1]:6380"] }],
  ["tls://cache-01.eu-west:1?db=3&insecure=true", { tls: true, db: 3, tlsVerify: false }],
  ["redis://pw@cache:1", { username: "", password: "pw" }],
  [`redis://:${AWKWARD}@cache:1/4`, { addresses: ["cache:1"], password: AWKWARD, db: 4 }],
  [`redis://:${encodeURIComponent(AWKWARD)}@cache:1`, { password: AWKWARD }],
  ["redis://:p@ss?x=1@cache:1", { addresses: ["cache:1"], password: "p@ss?x=1" }],
  ["tcp://cache:1?password=a@b%2Bc", { addresses: ["cache:1"], password: "a@b+c" }],
  ["cache:1?prefix=shop%3A", { prefix: "shop:" }],
  [
    "rediss+sharded://:pw@A:1,[::1],%2Frun%2Fr.sock/2?ring=ketama&weights=100,50.9,0",
    {
      kind: "sharded",
      tls: true,
      addresses: ["A:1", "[::1]:6379", "/run/r.sock"],
      db: 2,
      ring: "ketama",
      weights: [100, 50, 0],
    },
  ],
  ["redis+replicas://a:1,b:2", { kind: "replicas", discoverReplicas: false, readFromReplicas: false }],
  ["redis+replicas://a:1?discover=true&read=replica", { discoverReplicas: true, readFromReplicas: true }],
  [
    "redis://:pw@a:1?ssh=deploy@gate",
    { addresses: ["a:1"], sshAddress: "gate:22", sshUsername: "deploy", sshAuth: "agent" },
  ],
  [
    `a:1?ssh=u@gate:2&ssh_key=~/.ssh/id&ssh_fingerprint=SHA256:${"a+/".repeat(14)}a`,
    { sshAuth: "key", sshKey: "~/.ssh/id", sshFingerprint: `SHA256:${"a+/".repeat(14)}a` },
  ],
  ["tcp://a:1?scheme=tls&ssl[local_cert]=both.pem", { tls: true, tlsCert: "both.pem", tlsKey: "both.pem" }],
  ["unix:/run/r.sock?db=1", { addresses: ["/run/r.sock"], db: 1 }],
  ["unix:///run/r.sock", { addresses: ["/run/r.sock"] }],
  ["a:1,b:2?map=10.0.0.1:1=a:1", { addressMap: [{ from: "10.0.0.1:1", to: "a:1" }] }],
  [
    "rediss+sentinel://u:p@s1:1,s2/main/2?sentinel_password=sp",
    {
      kind: "sentinel",
      tls: true,
      addresses: ["s1:1", "s2:26379"],
      service: "main",
      db: 2,
      sentinelPassword: "sp",
    },
  ],
  ["redis-cli -h h -p 1 -a pw", { addresses: ["h:1"], password: "pw" }],
  [
    `$ redis-cli -c -h ::1 -p 1 \\\n -a '${AWKWARD} x' -n 2 GET k`,
    { addresses: ["[::1]:1"], password: `${AWKWARD} x`, db: 2 },
  ],
  ["redis-cli --tls --cacert /ca.pem -u redis://u:p@h:1", { tls: true, tlsCa: "/ca.pem", username: "u" }],
  ['REDISCLI_AUTH="a \\"b" redis-cli -s /r.sock', { addresses: ["/r.sock"], password: 'a "b' }],
])("reads %s", (input, expected) => {
  expect(parseTarget(input)).toMatchObject(expected);
});

test.each([
  ["", /Enter an address/],
  ["::1:6380", /ambiguous without brackets/],
  ["redis://:hunter2@h:99999", /port from 1 to 65535/],
  ["redis://:hunter2@h:1/one", /database must be a number/],
  ["redis://h:1?hunter2", /Unknown option/],
  ["redis://h:1?pasword=hunter2", /Unknown option "pasword". Did you mean password/],
  ["redis://h:1?pasword=hunter2@elsewhere", /Did you mean password/],
  ["redis://h:1?timeot=3&ssh=u@gate", /Did you mean timeout/],
  ["tls://h:1?ssl[cafle]=ca.pem", /Did you mean ssl\[cafile\]/],
  ["redis://h:1?password=a&hunter2=b", /Unknown option in place 2/],
  ["redis+sharded://a:1,b:2?weights=1", /one for each of the 2 addresses/],
  ["redis+sharded://a:1,b:2?weights=1,heavy", /Weights are numbers/],
  ["redis+sharded://a:1,b:2?ring=crc", /hashring or ketama/],
  ["redis+sharded://a:1,a:1", /same server twice/],
  ["redis://a:1,b:2?ring=ketama", /needs a redis\+sharded/],
  ["redis://a:1?ssh=gate", /user@host/],
  ["redis://a:1?ssh_password=hunter2", /also need ssh=/],
  ["redis://user:hunter2", /must be host:port/],
  ["postgres://u:hunter2@h", /does not know postgres/],
  ["redis+sentinel://:hunter2@h:1", /Name the service/],
  ["redis-cli -a 'hunter2", /never closed/],
  ["redis-cli -ahunter2", /flag -a/],
  ["redis-cli -p", /-p needs a value/],
  ["redis-cli -p x", /host:port/],
])("refuses %s without repeating the password", (input, message) => {
  expect(() => parseTarget(input)).toThrow(message);
  expect(() => parseTarget(input)).not.toThrow(/hunter2/);
});

test("a mapping of a whole address wins over one of its host", () => {
  const mappings = [
    { from: "redis-1", to: "gateway" },
    { from: "redis-1:7001", to: "gateway:9" },
  ];
  expect(mapAddress("redis-1:7001", mappings)).toBe("gateway:9");
  expect(mapAddress("redis-1:7002", mappings)).toBe("gateway:7002");
  expect(mapAddress("redis-2:7001", mappings)).toBe("redis-2:7001");
});
