import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, extname } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import type { Format } from "../../../shared/formats/format.ts";
import { WRITERS, WRITTEN_ENDINGS } from "../../../shared/formats/index.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { streamFilesOf } from "../companion-files.ts";
import { refuseSameFile } from "../same-file.ts";

type WriteOptions = {
  /** Replaces existing files. */
  readonly force?: boolean;
  /** The participant's code, for the header and the list of trials. */
  readonly subject?: string;
  /** The file that is being read, which no output may replace. */
  readonly input?: string;
};

/** The first path is the one asked for. The others hold further streams, ratings, or what follows a long gap. */
export type Written = { readonly paths: readonly string[]; readonly warnings: readonly string[] };

/** The writer that a path's ending asks for. Call this before long work, to refuse a wrong ending at once. */
export function formatOfPath(path: string): NonNullable<Format["writer"]> {
  const writer = WRITERS.get(extname(path).slice(1).toLowerCase());
  if (writer) return writer;
  throw new UserError("unknown-format", {
    problem: `The ending of "${path}" names no format that Circumplex writes.`,
    remedy: `End it in ${WRITTEN_ENDINGS}.`,
  });
}

/** Writes in the format of the path's ending. Each file appears whole or not at all. The recording is read repeatedly. */
export async function writeRecording(recording: Recording, path: string, options: WriteOptions = {}): Promise<Written> {
  const writer = formatOfPath(path);
  checkOutput(path, options);
  const name = basename(path);
  const warnings: string[] = [];
  const files = await writer.write(recording, { name, subject: options.subject, warn: (text) => warnings.push(text) });
  // Files that an earlier export left would be read as part of this recording.
  for (const old of await streamFilesOf(path))
    if (!files.some((file) => file.name === old)) files.push({ name: old, content: null });
  const outputs = files.map((file) => ({ ...file, path: path.slice(0, -name.length) + file.name }));
  for (const output of outputs) {
    if (options.input) await refuseSameFile(options.input, output.path);
    checkOutput(output.path, options);
    if (output.path !== path && existsSync(output.path)) {
      warnings.push(
        `"${output.name}" belonged to an earlier "${name}", and was ${output.content === null ? "removed" : "replaced"}.`,
      );
    }
  }
  // The file that was asked for is written last, so that its presence shows that the others are whole.
  for (const { path, content } of outputs.toReversed())
    await (content === null ? rm(path, { force: true }) : writeAtomically(path, content, options));
  return { paths: outputs.filter(({ content }) => content !== null).map(({ path }) => path), warnings };
}
