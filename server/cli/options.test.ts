import { expect, test } from "vitest";
import { parseOptions } from "./options";

const parse = (line: string, env = {}) => parseOptions(line.split(" ").filter(Boolean), env);

test("by default it listens on loopback, opens a browser and allows writes", () => {
  expect(parse("")).toMatchObject({
    host: "127.0.0.1",
    open: true,
    readOnly: false,
    demo: undefined,
    targets: [],
  });
});

test("--demo takes a topology or nothing", () => {
  expect(parse("--demo cluster").demo).toBe("cluster");
  expect(parse("--demo=sentinel").demo).toBe("sentinel");
  expect(parse("--demo --no-open")).toMatchObject({ demo: "single", open: false });
  expect(parse("--demo a:1 b:2")).toMatchObject({
    demo: "single",
    targets: [{ addresses: ["a:1"] }, { addresses: ["b:2"] }],
  });
});

test("the environment fills in what flags leave out", () => {
  const env = { HOTSET_PORT: "1", HOTSET_PASSWORD: "pw", HOTSET_READ_ONLY: "1", HOTSET_TARGETS: "a:1 b:2" };
  expect(parse("--port 2", env)).toMatchObject({
    port: 2,
    password: "pw",
    readOnly: true,
    targets: [{}, {}],
  });
  expect(() => parse("", { HOTSET_READ_ONLY: "ture" })).toThrow(/true or false/);
});

test.each([
  ["--prot 1", /Unknown option --prot/],
  ["--port", /--port needs a value/],
  ["--password --no-open", /--password needs a value/],
  ["--port 70000", /from 0 to 65535/],
  ["--demo clutser", /single, cluster, sentinel/],
  ["--public-url hotset.example", /full address/],
  ["a:1 b:port", /Target 2: The address must be host:port/],
])("refuses %s", (line, message) => {
  expect(() => parse(line)).toThrow(message);
});
