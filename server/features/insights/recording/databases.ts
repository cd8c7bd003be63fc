import type { Database } from "@/server/redis/database";
import { Counters } from "./counters";
import type { Notes } from "./notes";

const MAX_DATABASES = 16;

/** The databases that a recording scans: the chosen one, and every other that has been seen to hold keys. */
export class Databases {
  readonly list: Database[];
  /** Every database outside the list is known to have been empty. */
  private isWhole = true;

  constructor(
    private readonly chosen: Database,
    private readonly notes: Notes,
  ) {
    this.list = [chosen];
  }

  readonly isUnlisted = (db: number) => !this.isWhole && !this.has(db);

  /** Call it before each scan, since a database may have got its first key since the last. */
  async refresh(): Promise<void> {
    if (!this.isWhole) return;
    const inUse = (await this.chosen.nodes().then(Counters.read, () => null))?.dbs ?? null;
    const added = [...new Set(inUse)].filter((db) => !this.has(db));
    const count = this.list.length + added.length;
    this.list.push(...added.slice(0, MAX_DATABASES - this.list.length).map((db) => this.chosen.sibling(db)));
    this.isWhole = inUse !== null && count <= MAX_DATABASES;
    if (!inUse && this.chosen.deployment.hasDatabases) {
      const scanned = `${count === 1 ? `database ${this.chosen.db} was` : `${count} databases were`} scanned`;
      this.notes.add(`Only ${scanned}, since INFO does not tell which others hold keys.`);
    }
    if (count > MAX_DATABASES) this.notes.add(`Only ${MAX_DATABASES} of ${count} databases were scanned.`);
  }

  private has(db: number): boolean {
    return this.list.some((database) => database.db === db);
  }
}
