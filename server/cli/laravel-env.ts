import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { HotsetError, systemCode, toProblem } from "@/lib/errors";
import { profileFromEnv, requireEnvSize } from "@/lib/laravel/env";
import type { Profile } from "@/lib/schemas/connection";
import { decodeTextFile } from "@/lib/text-file";

const REASONS: Record<string, string> = { ENOENT: "There is no such file.", EACCES: "It may not be read." };

/** The path is a .env, or the folder of an app. */
export function readLaravelEnv(path: string | undefined): Profile | undefined {
  if (path === undefined) return undefined;
  let file = path;
  try {
    if (statSync(file).isDirectory()) file = join(path, ".env");
    requireEnvSize(statSync(file).size);
    return profileFromEnv(decodeTextFile(readFileSync(file)));
  } catch (error) {
    const reason = REASONS[systemCode(error) ?? ""] ?? toProblem(error).message;
    throw new HotsetError("invalid", `--laravel ${file}: ${reason}`);
  }
}
