import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import { systemCode } from "@/lib/errors";

/** Several times a system's whole bundle of authorities. */
const MAX_PEM_FILE_BYTES = 4 * 1024 * 1024;

/** `refuse` is not given the path, which may be a key pasted without its first line. */
export async function readPemFile(path: string, refuse: (reason?: string) => Error): Promise<string> {
  let data: Buffer;
  try {
    data = await buffer(createReadStream(path, { end: MAX_PEM_FILE_BYTES }));
  } catch (error) {
    throw refuse(systemCode(error));
  }
  if (data.length > MAX_PEM_FILE_BYTES) throw refuse(`over ${MAX_PEM_FILE_BYTES >> 20} MB`);
  return data.toString();
}
