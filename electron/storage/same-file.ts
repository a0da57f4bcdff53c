import { stat } from "node:fs/promises";
import { UserError } from "../../shared/core/errors.ts";

export const replacesRecording = (output: string): UserError =>
  new UserError("same-file", {
    problem: `"${output}" is a recording that is being read, and raw data is never replaced.`,
    remedy: "Choose another name for the output.",
  });

/** Keeps a command from replacing the recording that it reads, under whatever name or link. */
export async function refuseSameFile(input: string, output: string): Promise<void> {
  const [from, to] = await Promise.all([input, output].map((path) => stat(path, { bigint: true }).catch(() => null)));
  if (!from || !to || from.dev !== to.dev || from.ino !== to.ino) return;
  throw replacesRecording(output);
}
