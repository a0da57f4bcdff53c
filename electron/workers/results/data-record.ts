// What a saved analysis keeps of its data, in order to tell later whether they have changed.
import { createHash } from "node:crypto";
import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { groupedBy } from "../../../shared/measures/group/design.ts";
import type { DataRecord } from "../../../shared/report/saved-analysis.ts";
import type { Study } from "../../../shared/study/study.ts";
import { isFolder, sha256Of, stemOf } from "../../platform/files.ts";
import { isCompanionFile } from "../../storage/companion-files.ts";
import { fileCacheOf } from "../../storage/feature-cache.ts";
import { readAddedMarkers } from "../../storage/review/added-markers.ts";

type Input = DataRecord["inputs"][number];

/** Files of markers and further streams. A JSON file is left out, since a recording's notes may change freely. */
async function companionsOf(paths: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const [folder, own] of groupedBy(paths, dirname)) {
    const stems = own.map((path) => stemOf(path).replace(/_eeg$/, ""));
    const names = (await readdir(folder)).filter((name) => isCompanionFile(name) && !name.endsWith(".json"));
    found.push(
      ...names.filter((name) => stems.some((stem) => name.startsWith(stem))).map((name) => join(folder, name)),
    );
  }
  return found.filter((path) => !paths.includes(path));
}

/** `known` spares reading files again whose hashes the analysis has just computed. */
export async function dataRecordOf(
  study: Study,
  given: readonly string[],
  known: readonly Input[] = [],
): Promise<DataRecord> {
  const hashes = new Map(known.map(({ path, hash }) => [path, hash]));
  const owners = new Map(study.recordings.map(({ path, participant }) => [path, participant]));
  const inputs: Input[] = [];
  const labels = createHash("sha256").update(JSON.stringify([study.participants, study.scales]));
  for (const [path, participant] of owners) {
    inputs.push({ path, participant, hash: hashes.get(path) ?? basename((await fileCacheOf(path, "")).folder) });
    labels.update(JSON.stringify(await readAddedMarkers(path)));
  }
  // A feature table has no recordings, and is its own input.
  for (const path of owners.size > 0 ? await companionsOf([...owners.keys()]) : given)
    if (!(await isFolder(path))) inputs.push({ path, hash: (await sha256Of(path)).slice(0, 32) });
  const placeless = (_: string, value: unknown): unknown =>
    typeof value === "string" && owners.has(value) ? basename(value) : value;
  for (const { featureRows = [], ...trial } of study.trials) {
    labels.update(JSON.stringify(trial, placeless));
    for (const row of featureRows) labels.update(row);
  }
  return { inputs, labelsHash: labels.digest("hex").slice(0, 32), exclusions: [...study.exclusions] };
}
