import { fromBytes } from "@/lib/bytes";
import { HotsetError } from "@/lib/errors";
import type { KeySelection } from "@/lib/schemas/keys";
import { KeyScan } from "@/server/keys/scan";
import type { Database } from "@/server/redis/database";

/** Few enough that the commands for them do not keep Redis's other clients waiting. */
export const KEYS_PER_PIPELINE = 500;

export interface BulkTarget {
  database: Database;
  selection: KeySelection;
  paced: boolean;
}

/** Goes through the keys of a selection, whether they are named or must be scanned for. */
export class SelectionWalk {
  private scan: KeyScan | undefined;
  private namedShare = 0;

  constructor(private readonly target: BulkTarget) {}

  progress(): number {
    return this.scan?.progress() ?? this.namedShare;
  }

  /** `onKeys` runs for several nodes at once. Throws at the end if a node was missed. */
  async run(signal: AbortSignal, onKeys: (keys: Uint8Array[]) => void | Promise<void>): Promise<void> {
    const { database, selection, paced } = this.target;
    const hand = async (keys: Uint8Array[]) => {
      for (let at = 0; at < keys.length && !signal.aborted; at += KEYS_PER_PIPELINE) {
        this.namedShare = at / keys.length;
        await onKeys(keys.slice(at, at + KEYS_PER_PIPELINE));
      }
    };
    if (selection.kind === "keys") {
      const names = selection.keys.map((key) => Buffer.from(fromBytes(key)));
      return hand([...new Map(names.map((name) => [name.toString("latin1"), name])).values()]);
    }
    this.scan = new KeyScan(database, { ...selection, paced });
    await this.scan.run((batch) => hand(batch.keys()), signal);
    const [skipped] = this.scan.skipped;
    if (skipped)
      throw new HotsetError(
        "unreachable",
        `Not all keys on ${skipped.node} were reached. ${skipped.message}`,
      );
  }
}
