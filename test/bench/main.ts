// Runs the cases named on the command line, or all of them, and prints a Markdown table.
// A case is a file in cases/ whose default export resolves to rows. Each runs in a process of its own.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import type { Row } from "./measure.ts";

const [first, ...rest] = process.argv.slice(2);

if (first === "--one") {
  const rows: Row[] = await (await import(`./cases/${rest[0]}.ts`)).default();
  for (const { work, result, target = "", met } of rows) {
    console.log(`| ${work} | ${result} | ${target} | ${met === undefined ? "" : met ? "met" : "**missed**"} |`);
  }
} else {
  const all = readdirSync(join(import.meta.dirname, "cases")).flatMap((file) => file.match(/^(.+)\.ts$/)?.[1] ?? []);
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
  console.log("| Work | Result | Target | |\n|---|---|---|---|");
  for (const name of first ? [first, ...rest] : all) {
    const args = [...process.execArgv, "--expose-gc", import.meta.filename, "--one", name];
    if (spawnSync(process.execPath, args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
  }
}
