import { resolve } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import * as z from "zod";
import { codeOf, refuseNewerVersion, UserError } from "../../../shared/core/errors.ts";
import { LIBRARY_VERSION } from "../../../shared/formats/library.ts";
import { readFile, stat } from "../../platform/file-calls.ts";
import { writeAtomically } from "../../platform/files.ts";

const MAX_DOCUMENT_BYTES = 16 * 2 ** 20;
const versioned = z.object({ version: z.number().int().positive() });
const queuesByPath = new Map<string, LimitFunction>();

export const isMissing = (error: unknown): boolean => codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";

/** One of the library's versioned JSON files; undefined if it does not exist. */
export async function readDocument<Value>(
  path: string,
  schema: z.ZodType<Value>,
  newestVersion = LIBRARY_VERSION,
): Promise<Value | undefined> {
  try {
    if ((await stat(path)).size > MAX_DOCUMENT_BYTES) throw new SyntaxError("it is too large");
    const json: unknown = JSON.parse((await readFile(path)).toString().replace(/^\uFEFF/, ""));
    refuseNewerVersion(`"${path}"`, versioned.parse(json).version, newestVersion);
    return schema.parse(json);
  } catch (error) {
    if (isMissing(error)) return undefined;
    if (!(error instanceof SyntaxError || error instanceof z.ZodError)) throw error;
    const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
    throw new UserError("damaged-file", {
      problem: `"${path}" cannot be read: ${issue ? `${issue.path.join(".")}: ${issue.message}` : error.message}.`,
      remedy: "Correct it in a text editor, or restore it from a copy.",
    });
  }
}

export const writeDocument = (path: string, value: object): Promise<void> =>
  writeAtomically(path, `${JSON.stringify({ version: LIBRARY_VERSION, ...value }, null, 2)}\n`);

/** Changes to one file run one at a time, so that none is lost. A missing file starts from the schema's defaults. */
export function updateDocument<Value extends object>(
  path: string,
  schema: z.ZodType<Value>,
  change: (value: Value) => Value,
): Promise<Value> {
  const queue = queuesByPath.get(resolve(path)) ?? pLimit(1);
  queuesByPath.set(resolve(path), queue);
  return queue(async () => {
    const changed = change((await readDocument(path, schema)) ?? schema.parse({}));
    await writeDocument(path, changed);
    return changed;
  });
}
