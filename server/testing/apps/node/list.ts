import type { TestApp } from "../test-app";

/** Gives the apps of one module, such as "sick/names", their command. */
export const inModule = (file: string, apps: Omit<TestApp, "command">[]): TestApp[] =>
  apps.map((app) => ({ ...app, command: ["node", "node/main.js", file] }));

export const limited = (maxmemory: string, policy: string) => ({ maxmemory, "maxmemory-policy": policy });
