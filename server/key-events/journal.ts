import { randomBytes } from "node:crypto";
import { readdir, stat, utimes } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { systemCode, toProblem } from "@/lib/errors";
import { serial } from "@/lib/promises";
import { VersionedFile } from "@/server/store/versioned-file";

/*
 * What must be put back, written down before it is changed. Each running Hotset has a file of its own,
 * so two on one data directory need no lock. They read each other's, and take over from one that died.
 */

/** A file that was not touched for this long is a dead process's, whoever has its id now. */
const STALE_AFTER_MS = 60_000;

const changeSchema = z.object({
  /** The address that was dialled. */
  place: z.string(),
  /** Empty where INFO is off. */
  runId: z.string(),
  original: z.string(),
  /** What Hotset may have left the setting at: two values while a change is under way. */
  values: z.array(z.string()),
  /** The flags that this process still listens for. */
  needs: z.string(),
});
export type Change = z.infer<typeof changeSchema>;

const schema = z.object({
  host: z.string(),
  pid: z.number().int().positive(),
  changes: z.array(changeSchema),
});
type Content = z.infer<typeof schema>;
const FORMAT = { name: "hotset-key-events", schema, migrations: [] };

export interface ForeignChange extends Change {
  path: string;
  isAlive: boolean;
}

/** In a container, each start has the same process id as the one that crashed. */
const openHere = new Set<string>();

function isRunning({ host, pid }: Content, path: string): boolean {
  if (host !== hostname()) return true;
  if (pid === process.pid) return openHere.has(path);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

async function save(file: VersionedFile<Content>, content: Content): Promise<void> {
  await (content.changes.length > 0 ? file.overwrite(content) : file.remove());
}

export class Journal {
  private changes: Change[] = [];
  private isSaved = true;
  private readonly folder: string;
  private readonly file: VersionedFile<Content>;
  private readonly inTurn = serial();
  private readonly reported = new Set<string>();

  constructor(dataDir: string) {
    this.folder = join(dataDir, "key-events");
    this.file = new VersionedFile(join(this.folder, `${randomBytes(6).toString("hex")}.json`), FORMAT);
    openHere.add(this.file.path);
  }

  own(place: string): Change | undefined {
    return this.changes.find((change) => change.place === place);
  }

  /** Replaces this process's entry for a server, or removes it. It is remembered even if saving fails. */
  write(place: string, change: Change | undefined): Promise<void> {
    return this.inTurn(async () => {
      if (this.isSaved && isDeepStrictEqual(this.own(place), change)) return;
      this.changes = [...this.changes.filter((other) => other.place !== place), ...(change ? [change] : [])];
      this.isSaved = false;
      await save(this.file, { host: hostname(), pid: process.pid, changes: this.changes });
      this.isSaved = true;
    });
  }

  /** Every process's entries, this one's included. */
  async readAll(): Promise<ForeignChange[]> {
    const found = this.changes.map((change) => ({ ...change, path: this.file.path, isAlive: true }));
    for (const name of await readdir(this.folder).catch(() => [])) {
      const path = join(this.folder, name);
      if (name.endsWith(".json") && path !== this.file.path) found.push(...(await this.readOther(path)));
    }
    return found;
  }

  isOwn({ path }: ForeignChange): boolean {
    return path === this.file.path;
  }

  /** Removes a dead process's entry, once it has been dealt with. */
  discard({ path, place }: ForeignChange): Promise<void> {
    return this.inTurn(async () => {
      const file = new VersionedFile(path, FORMAT);
      const content = await file.read();
      if (content)
        await save(file, { ...content, changes: content.changes.filter((c) => c.place !== place) });
    });
  }

  /** Shows the other processes that this one lives. */
  async touch(): Promise<void> {
    if (this.changes.length > 0) await utimes(this.file.path, new Date(), new Date()).catch(() => {});
  }

  close(): void {
    openHere.delete(this.file.path);
  }

  private async readOther(path: string): Promise<ForeignChange[]> {
    try {
      const [content, { mtimeMs }] = await Promise.all([new VersionedFile(path, FORMAT).read(), stat(path)]);
      if (!content) return [];
      const isAlive = Date.now() - mtimeMs < STALE_AFTER_MS && isRunning(content, path);
      return content.changes.map((change) => ({ ...change, path, isAlive }));
    } catch (error) {
      if (systemCode(error) !== "ENOENT" && !this.reported.has(path)) console.error(toProblem(error).message);
      this.reported.add(path);
      return [];
    }
  }
}
