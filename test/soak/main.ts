// Runs the cases named on the command line, or all of them, at full size. `npm test` runs a small part of each.
// A case is a file in cases/ whose default export takes "quick" or "full", throws on a fault and resolves to a summary.
import { readdirSync } from "node:fs";
import { join } from "node:path";

const all = readdirSync(join(import.meta.dirname, "cases")).flatMap((file) => file.match(/^(.+)\.ts$/)?.[1] ?? []);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : all) {
  try {
    console.log(`ok   ${name}: ${await (await import(`./cases/${name}.ts`)).default("full")}`);
  } catch (error) {
    console.error(`FAIL ${name}:`, error);
    process.exitCode = 1;
  }
}
