/** What went wrong and what to do about it, as plain data that can cross threads and sockets. */
export type Problem = {
  /** Stable, for programs: `model-rate-mismatch`. */
  readonly code: string;
  readonly problem: string;
  readonly remedy: string;
};

/** A failure that the user can put right. It is shown without a stack trace. */
export class UserError extends Error implements Problem {
  override readonly name = "UserError";
  readonly code: string;
  readonly problem: string;
  readonly remedy: string;

  constructor(code: string, { problem, remedy, cause }: { problem: string; remedy: string; cause?: unknown }) {
    super(`${problem} ${remedy}`, { cause });
    this.code = code;
    this.problem = problem;
    this.remedy = remedy;
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `code` of a system error, such as `ENOENT`. */
export const codeOf = (error: unknown): string | undefined =>
  error instanceof Error && "code" in error ? String(error.code) : undefined;

const SYSTEM_PROBLEMS: Readonly<Record<string, readonly [code: string, problem: string, remedy: string]>> = {
  ENOENT: ["not-found", "does not exist", "Check the name, and that its drive is connected."],
  ENOTDIR: ["not-found", "does not exist, as part of its path is a file", "Check the name."],
  EISDIR: ["is-folder", "is a folder, not a file", "Name a file."],
  EEXIST: ["exists", "already exists", "Choose another name."],
  EACCES: ["no-permission", "is not open to this user", "Change its permissions or choose another place."],
  EPERM: ["no-permission", "is not open to this user", "Change its permissions or choose another place."],
  EROFS: ["read-only", "is on a read-only drive", "Choose another place."],
  ENOSPC: ["disk-full", "is on a full disk", "Free some space or choose another drive."],
  EDQUOT: ["disk-full", "is on a disk whose quota is used up", "Free some space or choose another drive."],
  EFBIG: ["file-too-large", "is larger than this drive or account allows", "Choose another drive, or raise the limit."],
  EIO: ["disk-failed", "is on a drive that reports an error", "Check the drive and its cable, or choose another."],
  EBUSY: ["file-busy", "is held by another program", "Close that program and try again."],
  ENAMETOOLONG: ["name-too-long", "has too long a name", "Choose a shorter one."],
};

/** Describes anything thrown. What is neither a `UserError` nor a known system error gets the code `internal`. */
export function toProblem(error: unknown): Problem {
  if (error instanceof UserError) return { code: error.code, problem: error.problem, remedy: error.remedy };
  const known = SYSTEM_PROBLEMS[codeOf(error) ?? ""];
  if (known) {
    const { path } = error as { path?: string };
    return { code: known[0], problem: `${path ? `"${path}"` : "The file"} ${known[1]}.`, remedy: known[2] };
  }
  return {
    code: "internal",
    problem: `Circumplex met a fault of its own: ${messageOf(error)}.`,
    remedy: "Try again; if it recurs, report it with the diagnostics from Settings.",
  };
}

/** A message as the app shows it: without the command-line flags that it names in brackets. */
export const withoutFlags = (text: string): string => text.replace(/ \(--[a-z][^()]*\)/g, "");

export const fromProblem = ({ code, problem, remedy }: Problem): UserError => new UserError(code, { problem, remedy });

/** Refuses a stored file that a later release wrote. */
export function refuseNewerVersion(what: string, found: number, supported: number): void {
  if (found <= supported) return;
  throw new UserError("newer-version", {
    problem: `${what} has format version ${found}, and this release of Circumplex reads up to version ${supported}.`,
    remedy: "Update Circumplex to open it.",
  });
}
