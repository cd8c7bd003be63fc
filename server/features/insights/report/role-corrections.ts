import { join } from "node:path";
import { z } from "zod";
import { HotsetError } from "@/lib/errors";
import { ROLES, type Role } from "@/lib/schemas/traffic";
import type { CorrectionOf } from "@/server/features/insights/roles/assign-roles";
import type { Connection } from "@/server/runtime/connections/connection";
import { type Format, VersionedFile } from "@/server/runtime/data-directory/versioned-file";

const MAX_CORRECTIONS = 1000;

const schema = z.array(z.object({ prefix: z.string(), db: z.number(), role: z.enum(ROLES) }));
type Corrections = z.infer<typeof schema>;
const FORMAT: Format<Corrections> = { name: "hotset-roles", schema, migrations: [] };

const lookUpIn =
  (corrections: Corrections): CorrectionOf =>
  (family) =>
    corrections.find(({ prefix, db }) => prefix === family.prefix && db === family.db)?.role;

/** The roles that users have given to key families, for each connection. They lie beside its reports. */
export class RoleCorrections {
  /** Each demo is a new server, so its corrections last only as long as it does. */
  private readonly unsaved = new WeakMap<Connection, Corrections>();
  private readonly files = new WeakMap<Connection, VersionedFile<Corrections>>();

  constructor(private readonly folderOf: (connectionId: string) => string) {}

  async read(connection: Connection): Promise<CorrectionOf> {
    return lookUpIn(
      (connection.source === "demo" ? this.unsaved.get(connection) : await this.file(connection).read()) ??
        [],
    );
  }

  /** With null, Hotset's own guess holds again. */
  async set(connection: Connection, prefix: string, db: number, role: Role | null): Promise<CorrectionOf> {
    function change(corrections: Corrections = []): Corrections {
      const others = corrections.filter((other) => other.prefix !== prefix || other.db !== db);
      if (role && others.length >= MAX_CORRECTIONS)
        throw new HotsetError("limit", `A connection can have ${MAX_CORRECTIONS} corrected roles.`);
      return role ? [...others, { prefix, db, role }] : others;
    }
    if (connection.source !== "demo") return lookUpIn(await this.file(connection).update(change));
    this.unsaved.set(connection, change(this.unsaved.get(connection)));
    return this.read(connection);
  }

  private file(connection: Connection): VersionedFile<Corrections> {
    const file =
      this.files.get(connection) ??
      new VersionedFile(join(this.folderOf(connection.id), "roles.json"), FORMAT);
    this.files.set(connection, file);
    return file;
  }
}
