import { appendFileSync, mkdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../shared/core/errors.ts";

const MAX_LOG_BYTES = 2 ** 20;
const RECENT_LINE_COUNT = 100;

/**
 * The log holds fixed words, codes and stack frames only. Messages are left out, because they quote file names and
 * so participants' codes: the log can be shared as it is, and a withdrawal leaves nothing in it.
 */
export interface Log {
  /** Both must be constants of the program, never a user's text. */
  event(area: string, code: string): void;
  fault(area: string, error: unknown): void;
  recentLines(): readonly string[];
}

function describeFault(error: unknown): string {
  if (!(error instanceof Error)) return typeof error;
  const frames = (error.stack ?? "").replace(error.message, "").match(/^\s+at .*$/gm) ?? [];
  const withoutFolders = frames.slice(0, 8).map((frame) => frame.trim().replace(/(file:|[A-Z]:|\/).*[\\/]/, ""));
  return [error.name, codeOf(error), ...withoutFolders].filter(Boolean).join(" | ");
}

export function openLog(folder: string): Log {
  const path = join(folder, "circumplex.log");
  const recent: string[] = [];
  const event = (area: string, code: string): void => {
    const line = `${new Date().toISOString()} ${area}: ${code}`;
    if (recent.push(line) > RECENT_LINE_COUNT) recent.shift();
    try {
      mkdirSync(folder, { recursive: true });
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) renameSync(path, `${path}.old`);
      appendFileSync(path, `${line}\n`);
    } catch {
      // A full or read-only disk must not turn a log line into a second fault.
    }
  };
  return { event, fault: (area, error) => event(area, describeFault(error)), recentLines: () => recent };
}
