import { FLAGS } from "./options";

const flagLines = Object.entries(FLAGS).map(
  ([name, { value, help }]) => `  ${`--${name} ${value}`.padEnd(34)}${help}`,
);

export const HELP = `Usage: hotset [target…] [options]

A Redis dashboard in the browser. With no target and no saved connection, it starts a demo.

Targets (not saved):
  host:port                         A single server or a cluster
  redis://user:password@host:port/0 The same; rediss:// for TLS
  unix:/run/redis/redis.sock        A Unix socket
  redis+sentinel://h1:p1,h2:p2/name Through sentinels
  redis+sharded://h1:p1,h2:p2       Predis's client-side sharding; ?ring=ketama&weights=100,50
  redis+replicas://primary:p,h:p    A primary and its replicas; ?discover=true finds them
  http://host:7379                  Through Webdis
  …?read=replica                    Scan and read on a replica
  …?ssh=user@host                   Through an SSH tunnel; &ssh_key=path, else the agent

Options:
${flagLines.join("\n")}

Each option has an environment variable, such as HOTSET_PASSWORD. HOTSET_TARGETS holds targets.`;
