import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { HotsetError, systemCode, toProblem } from "@/lib/errors";
import {
  isLive,
  MAX_REPORTS,
  REPORT_FORMAT,
  type Report,
  type Role,
  reportSchema,
} from "@/lib/schemas/traffic";
import type { Facts } from "@/server/features/insights/facts/facts";
import type { Connection } from "@/server/runtime/connections/connection";
import type { Registry } from "@/server/runtime/connections/registry";
import { type Format, VersionedFile } from "@/server/runtime/data-directory/versioned-file";
import type { Analysis } from "./build-report";
import { judge, withRole } from "./judge";
import { RoleCorrections } from "./role-corrections";

/** Each takes up to a few megabytes. */
const MAX_KEPT_FACTS = 8;
const FORMAT: Format<Report> = { name: REPORT_FORMAT.name, schema: reportSchema, migrations: [] };
/** When it was saved, then its id: the names alone give the order. */
const FILE_NAME = /^\d{13}-[\da-f-]{36}\.json$/;

/** Each connection's latest reports, one file each. */
export class Reports {
  /** Each demo is a new server, so its reports last only as long as it does. */
  private readonly unsaved = new WeakMap<Connection, Report[]>();
  /** Those of the latest reports, by id, so that a corrected role can change their findings. They are not stored. */
  private readonly facts = new Map<string, Facts>();
  readonly corrections = new RoleCorrections((id) => this.folder(id));
  private lastSavedAtMs = 0;

  constructor(
    private readonly registry: Registry,
    private readonly dataDir: string,
  ) {
    registry.on("deleted", (id) => this.removeAll(id));
  }

  async save(connection: Connection, { report, facts }: Analysis): Promise<void> {
    this.facts.set(report.id, facts);
    for (const id of [...this.facts.keys()].slice(0, -MAX_KEPT_FACTS)) this.facts.delete(id);
    if (connection.source === "demo") {
      this.unsaved.set(connection, [report, ...(this.unsaved.get(connection) ?? [])].slice(0, MAX_REPORTS));
      return;
    }
    this.lastSavedAtMs = Math.max(Date.now(), this.lastSavedAtMs + 1);
    const path = join(this.folder(connection.id), `${this.lastSavedAtMs}-${report.id}.json`);
    await new VersionedFile(path, FORMAT).overwrite(report);
    // A recording ends, and an upload may, after its connection was deleted.
    if (!this.registry.list().some(({ id }) => id === connection.id)) return this.removeAll(connection.id);
    const { files } = await this.readAll(connection);
    await Promise.all(files.slice(MAX_REPORTS).map((file) => file.remove()));
  }

  /** Newest first. A file that cannot be read is named in `problems`, and is never removed. */
  async list(connection: Connection): Promise<{ reports: Report[]; problems: string[] }> {
    const { reports, problems } = await this.readAll(connection);
    return { reports: this.unsaved.get(connection) ?? reports, problems };
  }

  /** The newest report of this connection's own live traffic. Reads no more files than it must. */
  async latestRecording(connection: Connection): Promise<Report | undefined> {
    for (const file of await this.files(connection).catch(() => [])) {
      const report = await file.read().catch(() => undefined);
      if (report && isLive(report)) return report;
    }
    return this.unsaved.get(connection)?.find(isLive);
  }

  async get(connection: Connection, id: string): Promise<Report> {
    const unsaved = this.unsaved.get(connection)?.find((report) => report.id === id);
    const report = unsaved ?? (await (await this.fileOf(connection, id))?.read());
    if (!report)
      throw new HotsetError("not-found", `There is no such report. The latest ${MAX_REPORTS} are kept.`);
    return report;
  }

  /** Remembers a family's role, and brings this report up to date with it as far as is possible. */
  async setRole(
    connection: Connection,
    id: string,
    { prefix, db }: { prefix: string; db: number },
    role: Role | null,
  ) {
    const before = await this.get(connection, id);
    const row = before.prefixes.find((other) => other.prefix === prefix && other.db === db);
    const isNamed = before.findings.some(({ subjects }) =>
      subjects.some(({ about }) => "prefix" in about && about.prefix === prefix && about.db === db),
    );
    if (!(row ? row.glob !== null : isNamed))
      throw new HotsetError("not-found", "This report has no such key family.");
    const correctionOf = await this.corrections.set(connection, prefix, db, role);
    const facts = this.facts.get(id);
    const prefixes = before.prefixes.map((other) => (other === row ? withRole(row, role) : other));
    const report = { ...before, ...(facts ? judge(facts, correctionOf, before) : { prefixes }) };
    const unsaved = this.unsaved.get(connection)?.map((other) => (other.id === id ? report : other));
    if (unsaved) this.unsaved.set(connection, unsaved);
    await (await this.fileOf(connection, id))?.overwrite(report);
    return { report, isJudgedAgain: facts !== undefined };
  }

  async delete(connection: Connection, id: string): Promise<void> {
    const kept = this.unsaved.get(connection)?.filter((report) => report.id !== id);
    if (kept) this.unsaved.set(connection, kept);
    await (await this.fileOf(connection, id))?.remove();
  }

  /** A folder that cannot be removed harms nothing: no other connection gets this id. */
  private removeAll(connectionId: string): Promise<void> {
    return rm(this.folder(connectionId), { recursive: true, force: true }).catch(() => {});
  }

  private folder(connectionId: string): string {
    return join(this.dataDir, "reports", connectionId);
  }

  private async files({ id }: Connection): Promise<VersionedFile<Report>[]> {
    const names = await readdir(this.folder(id)).catch((error) => {
      if (systemCode(error) === "ENOENT") return [];
      throw new HotsetError("storage", `Cannot read ${this.folder(id)} (${systemCode(error)}).`);
    });
    const newestFirst = names
      .filter((name) => FILE_NAME.test(name))
      .sort()
      .reverse();
    return newestFirst.map((name) => new VersionedFile(join(this.folder(id), name), FORMAT));
  }

  private async fileOf(connection: Connection, id: string) {
    return (await this.files(connection)).find(({ path }) => path.endsWith(`-${id}.json`));
  }

  private async readAll(connection: Connection) {
    const found = { files: [] as VersionedFile<Report>[], reports: [] as Report[], problems: [] as string[] };
    const note = (error: unknown) => void found.problems.push(toProblem(error).message);
    for (const file of (await this.files(connection).catch(note)) ?? []) {
      const report = await file.read().catch(note);
      if (!report) continue;
      found.files.push(file);
      found.reports.push(report);
    }
    return found;
  }
}
