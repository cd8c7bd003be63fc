import { expect, test } from "vitest";
import { MonitorCommand } from "@/server/redis/resp/monitor-command";
import { Effect, KEEP_TTL, NO_TTL } from "./effects";

/** The effect of a command that ran 1,000 seconds after 1970 began. Its key is its first argument. */
function effectOf(line: string): Effect {
  const command = new MonitorCommand("");
  const words = [...line.matchAll(/\S+/g)];
  for (const [at, { index, 0: word }] of words.entries())
    command.setWord(at, index, index + word.length, word.length);
  command.data = Buffer.from(line);
  command.count = words.length;
  command.name = command.text(0);
  command.keyCount = command.keys.push(1);
  command.atUs = 1e9;
  return new Effect().load(command, 0);
}

test.each([
  ["EXPIRE k 90", "expire"],
  ["PEXPIRE k 90000", "expire"],
  ["EXPIREAT k 1090", "expire"],
  ["PEXPIREAT k 1090000", "expire"],
  ["GETEX k EX 90", "expire"],
  ["SET k v ex 90", "set"],
  ["SET k v PX 90000", "set"],
  ["SET k v EXAT 1090", "set"],
  ["SET k v PXAT 1090000", "set"],
  ["SETEX k 90 v", "set"],
  ["PSETEX k 90000 v", "set"],
  ["RESTORE k 90000 payload", "set"],
  ["RESTORE k 1090000 payload ABSTTL", "set"],
])("%s gives its key 90 seconds to live", (line, kind) => {
  expect(effectOf(line)).toMatchObject({ kind, ttlMs: 90_000 });
});

test.each(["EXPIRE k 0", "EXPIRE k -1", "EXPIREAT k 999"])("%s deletes its key", (line) => {
  expect(effectOf(line).kind).toBe("delete");
});

test.each(["SET k v", "SET k EX", "PERSIST k", "GETEX k PERSIST", "RESTORE k 0 payload"])(
  "%s leaves its key without a TTL",
  (line) => {
    expect(effectOf(line).ttlMs).toBe(NO_TTL);
  },
);

test.each(["SET k v KEEPTTL", "GETEX k", "HSET k f v", "EXPIRE k soon"])("%s keeps its key's TTL", (line) => {
  expect(effectOf(line).ttlMs).toBe(KEEP_TTL);
});
