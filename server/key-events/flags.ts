export const SETTING = "notify-keyspace-events";

/** The class of each event that Hotset listens to. `E` turns on the `__keyevent@` channels themselves. */
const EVENT_CLASSES = { expired: "x", evicted: "e", set: "$", del: "g", expire: "g", keymiss: "m" };
export type KeyEventName = keyof typeof EVENT_CLASSES;

const expand = (flags: string) => flags.replace("A", "g$lshzxetd");

/** The letters of `wanted` that `flags` lacks. */
export function missingFlags(flags: string, wanted: string): string {
  const present = expand(flags);
  return [...new Set(expand(wanted))].filter((flag) => !present.includes(flag)).join("");
}

export const withFlags = (flags: string, wanted: string) => flags + missingFlags(flags, wanted);

/** Redis gives the letters back in its own order, and some as `A`. */
export const sameFlags = (a: string, b: string) => missingFlags(a, b) + missingFlags(b, a) === "";

export const flagsFor = (events: readonly KeyEventName[]) =>
  withFlags("E", events.map((event) => EVENT_CLASSES[event]).join(""));
