// Data and programs that live outside the project. Tests that need them skip without them, except in CI.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";

export const projectRoot = resolve(import.meta.dirname, "../..");
const sharedRoot = process.env.CIRCUMPLEX_SHARED ?? resolve(projectRoot, "../shared");

/** A conda environment with Python, MNE, pyedflib, scikit-learn and liblsl; `.ci/run` creates it. */
export const peersRoot = process.env.CIRCUMPLEX_PEERS ?? join(homedir(), ".cache", "circumplex-peers");

/** Passes `present` through, but fails where every test must run. */
export function available(what: string, present: boolean) {
  if (!present && process.env.CIRCUMPLEX_REQUIRE_ALL) throw new Error(`${what} is missing, so tests would be skipped.`);
  return present;
}

export const sharedPath = (...parts: string[]) => join(sharedRoot, ...parts);
export const sharedJson = (...parts: string[]) => JSON.parse(readFileSync(sharedPath(...parts), "utf8"));
export const hasShared = available("../shared", existsSync(sharedPath("data")));

export const pythonPath = join(peersRoot, "bin", "python");
export const hasPython = available("The Python peers", existsSync(pythonPath));

export const hasProgram = (name: string) =>
  available(
    name,
    (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, name))),
  );

/** Runs a Python script on one thread and returns what it prints. */
export const runPython = (script: string, ...args: string[]) =>
  execFileSync(pythonPath, [script, ...args], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", PYTHONDONTWRITEBYTECODE: "1" },
  });

const rPath = join(peersRoot, "bin", "Rscript");
export const hasR = available("R", existsSync(rPath));

/** Runs an R script and returns what it prints. */
export const runR = (script: string, ...args: string[]) =>
  execFileSync(rPath, [script, ...args], { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
