import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { Pool } from "../../../electron/workers/analysis/pool.ts";
import { openStudyFeatures } from "../../../electron/workers/analysis/study-features.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import type { SettingsInput } from "../../../shared/evaluation/settings.ts";
import { type Cell, csvText } from "../../../shared/formats/text/csv-writer.ts";
import { scratchFolder } from "../../support/scratch.ts";

const cacheFolder = scratchFolder();

export const request = (path: string) => ({ paths: [path], threads: 1, cacheFolder });

export const evaluated = (path: string, settings: SettingsInput, target = "valence") =>
  analyse("evaluate", { ...request(path), target, settings });

export const storeOf = (path: string) => openStudyFeatures(request(path), undefined, new Pool(1));

export function writeCsv(rows: Cell[][], name = "table.csv", folder = scratchFolder()) {
  writeFileSync(join(folder, name), csvText(rows));
  return join(folder, name);
}

type Place = { subject: number; trial: number; random: Random };

/** A feature table whose trials each have their own offset in every column. `effect` scales the rating into the first. */
export function featureTable({
  subjects = 4,
  trials = 10,
  windows = 8,
  columns = 6,
  effect = (_: Place) => 0,
  rating = ({ random }: Place): number | string => 1 + random.integer(9),
  seed = 1,
} = {}) {
  const random = new Random(seed);
  const rows = indices(subjects * trials).flatMap((index) => {
    const place = { subject: Math.floor(index / trials), trial: index % trials, random };
    const valence = rating(place);
    const offsets = indices(columns).map(() => random.normal());
    offsets[0] += effect(place) * (Number(valence) || 0);
    const features = () => offsets.map((offset) => offset + 0.2 * random.normal());
    return indices(windows).map(() => [`S${place.subject}`, place.trial, valence, ...features()]);
  });
  return writeCsv([["subject", "trial", "valence", ...indices(columns).map((column) => `f${column}`)], ...rows]);
}
