import type { TestApp } from "../test-app";

const run = (file: string) => ["node", "node/main.js", file];

export const NODE_APPS: TestApp[] = [
  {
    name: "keyv-timestamp",
    cause: "unique-keys",
    about: "Every product key ends in the present time.",
    command: run("sick/unique-keys"),
  },
  {
    name: "ioredis-request-id",
    cause: "unique-keys",
    about:
      "One endpoint is cached by a URL that holds a request id, beside a good cache, sessions and a queue.",
    command: run("sick/unique-keys"),
  },
  {
    name: "node-redis-hash-field",
    cause: "unique-keys",
    about: "Prices are cached in hash fields that hold the present time.",
    command: run("sick/unique-keys"),
  },
];
