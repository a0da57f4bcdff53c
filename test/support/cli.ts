import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "./outside.ts";
import { scratchFolder } from "./scratch.ts";

export const cliPath = join(projectRoot, "dist", "cli.js");
let home: string | undefined;

/** Runs the built command line with its settings and caches in a scratch folder. */
export function runCli(args: string[], env: Record<string, string> = {}) {
  if (!home || !existsSync(home)) home = scratchFolder();
  // Node would parse any extra certificates at each start, which takes as long as a short command.
  const { NODE_EXTRA_CA_CERTS: _certificates, ...inherited } = process.env;
  const options = { env: { ...inherited, CIRCUMPLEX_HOME: home, ...env }, maxBuffer: 1 << 28 };
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, [cliPath, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}

/** The JSON that a command prints; throws with its message if it fails. */
export async function cliJson(args: string[], env: Record<string, string> = {}) {
  const { code, stdout, stderr } = await runCli([...args, "--json"], env);
  if (code !== 0) throw new Error(`circumplex ${args.join(" ")} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
