import { hasCode } from "@/lib/errors";
import { formatCount, plural } from "@/lib/format";
import type { Listing } from "@/server/features/insights/key-states/listing";
import { abortAfter } from "@/server/features/insights/time-budget";
import type { Database } from "@/server/redis/database";
import type { Notes } from "./notes";
import type { StoredKeys } from "./stored-keys";

/** The time that each scan before the start of a recording may take. */
export const SCAN_BUDGET_MS = 8000;

export const withScanBudget = (signal: AbortSignal) => abortAfter(SCAN_BUDGET_MS, signal);

interface ScanOptions {
  paced: boolean;
  /** Reading a value does not make its key recently used. */
  isHarmless: boolean;
  readValues: boolean;
  signal: AbortSignal;
}

/** Examines the stored keys before a recording, and notes what that missed or disturbed. */
export async function scanStoredKeys(
  storedKeys: StoredKeys,
  listing: Listing,
  databases: Database[],
  notes: Notes,
  { paced, isHarmless, readValues, signal }: ScanOptions,
): Promise<void> {
  try {
    await storedKeys.measure(databases, paced, withScanBudget(signal));
    if (!listing.knowsTtls) {
      const sample = `${formatCount(storedKeys.measuredKeys)} of ${plural(storedKeys.totalKeys, "key")}`;
      notes.add(`Sizes and TTLs come from ${sample}, so a rare big key may have been missed.`);
    }
    if (!isHarmless && !readValues) return;
    const count = await storedKeys.searchValues(withScanBudget(signal));
    if (!isHarmless)
      notes.add(`The search for secrets read ${plural(count, "key")}, which made them recently used.`);
  } catch (error) {
    if (!hasCode(error, "forbidden", "unsupported", "redis")) throw error;
    notes.add(`Not all stored keys were examined. ${error.message}`);
  }
}
