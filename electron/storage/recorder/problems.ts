import { codeOf, messageOf, type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";

export const notRecording = (): UserError =>
  new UserError("not-recording", { problem: "Nothing is being recorded.", remedy: "Start a recording first." });

export const stillRecording = (): UserError =>
  new UserError("still-recording", { problem: "A recording there is still running.", remedy: "Stop it first." });

export const stalled = (path: string): Problem => ({
  code: "disk-stalled",
  problem: `The disk that holds "${path}" has stopped answering.`,
  remedy: "Choose another folder.",
});

export const vanished = (path: string): Problem => ({
  code: "folder-vanished",
  problem: `"${path}" was moved or deleted, or its drive was disconnected.`,
  remedy: "Put it back, or choose another folder.",
});

/** An error from an open file does not name the file. */
export function diskProblem(error: unknown, path: string): Problem {
  if (error instanceof UserError) return toProblem(error);
  const known = toProblem(Object.assign(new Error(), { code: codeOf(error), path }));
  if (known.code !== "internal") return known;
  return {
    code: "disk-failed",
    problem: `"${path}" cannot be written (${messageOf(error)}).`,
    remedy: "Check its drive, or choose another folder.",
  };
}
