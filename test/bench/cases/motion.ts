// How much of a movement artefact each cleaner leaves. The EEG is real; the movement and its artefacts are simulated.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { indices, mean } from "../../../shared/core/numbers.ts";
import type { Signals } from "../../../shared/signal/signals.ts";
import {
  ARTEFACTS,
  cleanedByIca,
  cleanedByLagged,
  cleanedByRegression,
  motionTrial,
  prepared,
  readEeg,
} from "../../support/motion-trials.ts";
import { hasShared, projectRoot, sharedPath } from "../../support/outside.ts";
import { rmsOf, toSignals } from "../../support/signals.ts";
import { atMost, figure, type Row, skipped } from "../measure.ts";

/** The cleaner's constants were chosen on other people's recordings: S01 to S03, P01 and P02. */
const RECORDINGS = [
  ...["S04", "S06", "S07", "S08", "S09"].map((name) => `dasps/${name}.edf`),
  ...["P03", "P04", "P05", "P06", "P07"].map((name) => `epocx-taste/${name}_water.edf`),
];
const ARTEFACT_UV = 40;
const MODES = ["offline", "causal"] as const;
const SEED_COUNT = 10;

const percent = (share: number) => `${Math.round(100 * share)}%`;

function comparison(work: string, ours: number, paper: number, absolute: number, ...lagged: number[]): Row {
  const result = `lagged leaves ${lagged.map(percent).join(" offline and ")} live; regression ${percent(ours)}; Garg's rule ${percent(paper)}, the absolute rule ${percent(absolute)}`;
  return { work, result: `${result}; ratio ${figure(ours / paper)}`, target: "ratio ≤ 0.5", met: ours <= paper / 2 };
}

function referenceRows(): Row[] {
  const { motion } = JSON.parse(readFileSync(join(projectRoot, "test/fixtures/reference/artifacts.json"), "utf8"));
  return motion.map(({ name, contaminated, clean, accelerometer, rmsErrorBefore }) => {
    const [eeg, truth, acceleration] = [contaminated, clean, accelerometer].map(toSignals);
    const ours = rmsOf(cleanedByRegression(eeg, { acceleration, turning: [] }), truth);
    if (rmsErrorBefore === 0) return atMost(`Motion, change to ${name}`, (100 * ours) / rmsOf(truth), 1, "%");
    const byIca = (rule) =>
      mean(indices(SEED_COUNT).map((seed) => rmsOf(cleanedByIca(eeg, acceleration, rule, 10, seed), truth)));
    const [left, paper, absolute] = [ours, byIca("paper"), byIca("absolute")].map((error) => error / rmsErrorBefore);
    return comparison(
      `Motion, ${name}`,
      left,
      paper,
      absolute,
      ...MODES.map((mode) => rmsOf(cleanedByLagged(eeg, { acceleration, turning: [] }, mode), truth) / rmsErrorBefore),
    );
  });
}

/** For each cleaner, the mean over recordings of its error as a share of the artefact, or of the EEG if there is none. */
function sharesLeft(recordings: Signals[], kind, artefactUv: number) {
  const shares = recordings.map((eeg, index) => {
    const { contaminated, motion } = motionTrial(eeg, kind, artefactUv, 1000 + index);
    const [truth, dirty] = [prepared(eeg), prepared(contaminated)];
    const size = artefactUv > 0 ? rmsOf(dirty, truth) : rmsOf(truth);
    return [
      prepared(cleanedByRegression(contaminated, motion)),
      cleanedByIca(dirty, motion.acceleration, "paper", 5, index),
      cleanedByIca(dirty, motion.acceleration, "absolute", 10, index),
      ...MODES.map((mode) => cleanedByLagged(dirty, motion, mode)),
    ].map((cleaned) => rmsOf(cleaned, truth) / size);
  });
  return indices(5).map((cleaner) => mean(shares.map((row) => row[cleaner]))) as [
    number,
    number,
    number,
    number,
    number,
  ];
}

export default async function (): Promise<Row[]> {
  if (!hasShared) return [...referenceRows(), skipped("Motion on real EEG", "../shared")];
  const recordings = await Promise.all(RECORDINGS.map((name) => readEeg(sharedPath("data", name), 5, 30)));
  const kinds = Object.keys(ARTEFACTS);
  const [ours, paper, absolute, offline, live] = sharesLeft(recordings, kinds[0], 0).map(percent);
  return [
    ...referenceRows(),
    ...kinds.map((kind) => comparison(`Motion on real EEG, ${kind}`, ...sharesLeft(recordings, kind, ARTEFACT_UV))),
    {
      work: "Motion on real EEG, movement with no artefact",
      result: `lagged changes the EEG by ${offline} offline and ${live} live; regression ${ours}; Garg's rule ${paper}, the absolute rule ${absolute}`,
    },
  ];
}
