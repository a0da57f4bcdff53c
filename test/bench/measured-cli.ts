import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { entryPath } from "../../electron/platform/paths.ts";

const PRINT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

export async function inScratchFolder<Result>(work: (folder: string) => Result | Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs the built command line as a user would, and gives what it printed and what it took, over all its threads. */
export function measuredRun(args: string[], home: string) {
  const startMs = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", PRINT_USAGE, entryPath("cli"), ...args, "--json"],
    { encoding: "utf8", env: { ...process.env, CIRCUMPLEX_HOME: home }, maxBuffer: 1 << 28 },
  );
  if (status !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split("\n").at(-1) ?? "");
  return {
    stdout,
    wallSec: (performance.now() - startMs) / 1000,
    cpuSec: (userCPUTime + systemCPUTime) / 1e6,
    peakMb: (maxRSS * 1024) / 1e6,
  };
}

export function measuredCli(args: string[], home: string) {
  const run = measuredRun(args, home);
  return { ...run, result: JSON.parse(run.stdout) };
}
