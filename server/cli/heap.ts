import { setFlagsFromString } from "node:v8";

/** Loading code fills the heap with what must stay, so collecting early would only slow the start. */
const AFTER_START_MS = 2000;

/** Hotset stays open all day beside the user's own work. This makes V8 collect sooner and hand memory back. */
export function keepHeapSmall(): void {
  setTimeout(() => setFlagsFromString("--optimize-for-size"), AFTER_START_MS).unref();
}
