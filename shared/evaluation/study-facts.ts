// What was understood of a study, in the words that the command line and the app both show.
import { counted } from "../core/figures.ts";
import { listed } from "../study/doubts.ts";
import type { StudySummary, TargetSummary } from "./results.ts";

const RATE_ORIGINS = { measured: ", measured from the time stamps", given: ", as you gave it", assumed: ", assumed" };

export function signalsOf({ channels, rateHz, rateOrigin, bodySignals }: StudySummary): string {
  const eeg =
    rateHz === null
      ? []
      : [`${counted(channels.length, "electrode")} at ${rateHz} Hz${rateOrigin ? RATE_ORIGINS[rateOrigin] : ""}`];
  const body = bodySignals.length > 0 ? [`${bodySignals.join(" and ")}${rateHz === null ? ", no EEG" : ""}`] : [];
  return [...eeg, ...body].join("; ").replace(/^./, (first) => first.toUpperCase()) || "Feature table";
}

export function valuesOf({
  trials,
  range,
  scale,
  isScaleAssumed,
  classes = [],
  classCounts = [],
}: TargetSummary): string {
  if (!range || !scale) return listed(classes.map((name, at) => `${name} (${classCounts[at]})`));
  const values = `${counted(trials, "value")} from ${range[0]} to ${range[1]}`;
  return `${values}; scale ${scale[0]} to ${scale[1]}, ${isScaleAssumed ? "assumed" : "stated"}`;
}

/** "S1 (4), S2 (4)", with each person's count of trials. */
export const peopleOf = ({ subjects, trialCounts }: StudySummary): string =>
  subjects.map((subject, at) => `${subject} (${trialCounts[at]})`).join(", ");

/** A warning for each of these targets whose scale the study does not state. */
export const assumedScaleWarnings = ({ targets }: StudySummary, names: readonly string[]): string[] =>
  targets
    .filter(({ name, isScaleAssumed }) => isScaleAssumed && names.includes(name))
    .map(
      ({ name, range = [0, 0], scale = range }) =>
        `The study states no scale for "${name}", whose values run from ${range[0]} to ${range[1]}, so a scale from ${scale[0]} to ${scale[1]} was assumed. It sets the middle and the ends of plots and models. If it is wrong, state the scale when you open the study.`,
    );
