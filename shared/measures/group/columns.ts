// The columns of a study's trials, and the conditions that they name.
import { UserError } from "../../core/errors.ts";
import type { Labels } from "../../core/ratings.ts";
import { RESPONSE_TIME_SUFFIX } from "../../formats/bids/events.ts";
import type { Study, Trial } from "../../study/study.ts";
import type { DesignSettings } from "../settings.ts";

/** As `--by marker`, the conditions are the labels of the recordings' markers. */
export const MARKER_COLUMN = "marker";
export const SESSION_COLUMN = "session";

/** A numeric column with more values than this is a rating, even without a stated scale. */
const MOST_NUMBERED_LEVELS = 6;
const USUAL_RATINGS = ["valence", "arousal", "dominance", "liking"];

/** A trial, or a whole recording. */
export type Labelled = Pick<Trial, "participant" | "session"> & Partial<Trial>;

export const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** Everything that is known of a trial by name: its labels and response times, and its participant's attributes. */
export function columnReader(study: Study): (trial: Labelled) => Labels {
  const attributes = new Map(study.participants.map(({ id, attributes }) => [id, attributes]));
  return ({ participant, session, stimulus, labels, responseTimesSec = {} }) =>
    Object.assign(
      Object.create(null),
      // The labels come first among the columns, and overrule attributes of the same name.
      labels,
      attributes.get(participant),
      stimulus === undefined ? {} : { stimulus },
      labels,
      Object.fromEntries(
        Object.entries(responseTimesSec).map(([name, timeSec]) => [name + RESPONSE_TIME_SUFFIX, timeSec]),
      ),
      session === "" ? {} : { [SESSION_COLUMN]: session },
    );
}

export type Column = {
  readonly name: string;
  /** Each once. */
  readonly values: readonly (string | number)[];
  readonly isNumeric: boolean;
  /** A quantity such as a rating, score or response time. Other numbers name conditions. */
  readonly isRating: boolean;
};

export function columnsOf(study: Study): Column[] {
  const values = new Map<string, Set<string | number>>();
  for (const labels of [...study.trials, ...study.recordings].map(columnReader(study))) {
    for (const [name, value] of Object.entries(labels)) values.set(name, (values.get(name) ?? new Set()).add(value));
  }
  return [...values].map(([name, set]) => {
    const isNumeric = [...set].every((value) => typeof value === "number");
    const isQuantity =
      Object.hasOwn(study.scales, name) || USUAL_RATINGS.includes(name) || set.size > MOST_NUMBERED_LEVELS;
    return { name, values: [...set], isNumeric, isRating: isNumeric && isQuantity };
  });
}

export function columnNamed(columns: readonly Column[], name: string): Column {
  const found =
    columns.find((each) => each.name === name) ??
    columns.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  throw new UserError("no-such-label", {
    problem: `No trial of the study has a label "${name}".`,
    remedy:
      columns.length > 0
        ? `Choose among: ${columns.map((each) => each.name).join(", ")}.`
        : "Add a column that names each trial's condition to the list of trials.",
  });
}

export type ConditionReader = {
  readonly factorNames: readonly string[];
  /** Undefined if a label is missing, or names a condition that was not chosen. A marker's level is left empty. */
  levelsOf(trial: Labelled): string[] | undefined;
  /** The markers that were chosen, if any were. */
  readonly markers?: readonly string[];
  readonly steps: readonly string[];
};

export const missingConditions = (missing: readonly string[], known: readonly string[]): UserError =>
  new UserError("no-such-condition", {
    problem: `No trial is in the condition "${missing.join('" or "')}".`,
    remedy: `Choose among: ${known.slice(0, 40).join(", ")}.`,
  });

/** A rating is split into low and high, unless its values are named among the conditions. */
export function conditionReader(
  study: Study,
  { by, conditions = [], threshold }: DesignSettings,
  takesMarkers = false,
): ConditionReader {
  const [columns, read] = [columnsOf(study), columnReader(study)];
  const steps: string[] = [];
  const factors = [...new Set(by)].map((given) => {
    if (takesMarkers && given === MARKER_COLUMN) return { name: given, known: [], levelOf: () => "" };
    const { name, values, isNumeric, isRating } = columnNamed(columns, given);
    const scale = Object.hasOwn(study.scales, name) ? study.scales[name] : undefined;
    const isNamed = values.some((value) => conditions.includes(String(value)));
    const splits = isNumeric && !isNamed && (isRating || by.length === 1);
    const cut = splits ? (threshold ?? (scale && (scale[0] + scale[1]) / 2)) : undefined;
    if (cut !== undefined) steps.push(`Trials with ${name} above ${cut} counted as high, and the others as low.`);
    const level = (value: string | number): string =>
      cut === undefined ? String(value) : Number(value) > cut ? "high" : "low";
    const known = [...new Set(values.map(level))].sort(naturalOrder);
    const chosen = known.filter((each) => conditions.includes(each));
    const levelOf = (labels: Labels): string | undefined =>
      labels[name] !== undefined && (chosen.length === 0 || chosen.includes(level(labels[name])))
        ? level(labels[name])
        : undefined;
    return { name, known, levelOf };
  });
  const known = factors.flatMap((factor) => factor.known);
  const others = conditions.filter((condition) => !known.includes(condition));
  const hasMarkers = takesMarkers && by.includes(MARKER_COLUMN);
  if (others.length > 0 && !hasMarkers) throw missingConditions(others, known);
  if (threshold !== undefined && steps.length === 0) {
    throw new UserError("bad-settings", {
      problem: `A threshold was given, but "${by.join('" or "')}" is not a rating that can be split.`,
      remedy: "Leave the threshold out, or compare by a rating.",
    });
  }
  return {
    factorNames: factors.map(({ name }) => name),
    levelsOf(trial) {
      const labels = read(trial);
      const levels = factors.map(({ levelOf }) => levelOf(labels));
      return levels.every((level) => level !== undefined) ? levels : undefined;
    },
    markers: others.length > 0 ? others : undefined,
    steps,
  };
}
