// Describes what a script can rely on: the flags of each command, the fields of its JSON, and its CSV headers.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { writePlantedStudy } from "./planted-study.ts";

const forest = "--trees 2 --threads 1";

/** Run in this order in a folder that holds the planted study. Each is given `--json`. */
const CALLS = [
  "info 0.csv",
  "convert 0.csv 0.edf",
  "convert --to bdf 0.csv batch",
  "record --source simulator --seconds 6 --speed max --out recorded.xdf",
  "info recorded.xdf",
  "convert recorded.xdf recorded.csv",
  "recover",
  "export-bids recorded.xdf --subject A --out bids",
  "live --source simulator --seconds 6 --speed max",
  "clean 0.csv cleaned.csv",
  "features 0.csv --set garg --raw --out garg.csv",
  "features 0.csv --set asiri --raw --out asiri.csv",
  "features 0.csv --set almarri --raw --out almarri.csv",
  "features 0.csv --set circumplex --raw --out circumplex.csv",
  "features trials.csv --set garg --threads 1",
  `evaluate trials.csv --method garg --target valence --tables tables ${forest}`,
  "evaluate trials.csv --method circumplex --target valence --threads 1",
  "evaluate trials.csv --method asiri --target valence --threads 1",
  `leaderboard trials.csv --target valence ${forest}`,
  "train trials.csv --method circumplex --target valence --out model.json --threads 1",
  "predict 0.csv --model model.json",
  "rehearse protocol.json --out rehearsal.xdf",
];

const VALENCE = {
  type: "rating",
  name: "valence",
  prompt: "How pleasant?",
  low: 1,
  high: 9,
  lowLabel: "Not",
  highLabel: "Very",
};

const CSV_FILES = ["recorded.csv", "cleaned.csv", "garg.csv", "asiri.csv", "almarri.csv", "circumplex.csv"];

const runIn = async (cliPath: string, folder: string, args: string[]) =>
  (
    await promisify(execFile)(process.execPath, [cliPath, ...args], {
      cwd: folder,
      env: { ...process.env, CIRCUMPLEX_HOME: join(folder, "home") },
      maxBuffer: 1 << 28,
    })
  ).stdout;

/** Every field as "path: type". A null, which stands for any type, gives the path alone. */
function fieldsOf(value: unknown, path = ""): string[] {
  if (value === null) return [path];
  if (Array.isArray(value)) return [path, `${path}: list`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (typeof value !== "object") return [path, `${path}: ${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`))];
}

/** Each flag, whether it takes a value, and each of its choices. */
function flagsOf(help: string): string[] {
  return [...help.matchAll(/^ {2}(--[\w-]+)( <)?.*(?:\n {4,}.*)*/gm)].flatMap(([text, flag, takesValue]) => [
    takesValue ? `${flag} VALUE` : flag,
    ...[...(text.match(/choices:[^)]*/)?.[0] ?? "").matchAll(/"([^"]+)"/g)].map(([, choice]) => `${flag} ${choice}`),
  ]);
}

export async function describeInterface(cliPath: string, folder: string, commands: string[]) {
  writePlantedStudy(folder);
  const steps = [{ type: "stimulus", durationSec: 2 }, VALENCE];
  const blocks = [{ name: "Main", steps, stimuli: [{ file: "a.svg" }] }];
  const protocol = { format: "circumplex-protocol", version: 1, name: "Short", blocks };
  writeFileSync(join(folder, "protocol.json"), JSON.stringify(protocol));
  writeFileSync(join(folder, "a.svg"), '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
  const found: Record<string, string[]> = {};
  for (const command of commands)
    found[`${command} --help`] = flagsOf(await runIn(cliPath, folder, [command, "--help"]));
  for (const call of CALLS) {
    const [command, ...args] = call.split(" ");
    const printed = await runIn(cliPath, folder, [command, ...args, "--json"]);
    const documents = ["live", "predict"].includes(command) ? printed.trim().split("\n") : [printed];
    found[call] = [...new Set(documents.flatMap((text) => fieldsOf(JSON.parse(text))))];
  }
  for (const name of CSV_FILES) {
    found[name] = readFileSync(join(folder, name), "utf8").split(/\r?\n/, 1)[0].split(",");
  }
  return found;
}
