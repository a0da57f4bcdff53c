// EDF and CSV have no place for ratings, so these go beside them as a list of trials, which is a study of its own.
import { isTrialMarker, type TrialData } from "../../core/trial.ts";
import { faultsAmong, RESPONSE_TIME_SUFFIX, seconds } from "../bids/events.ts";
import type { OutputFile, WriteRequest } from "../format.ts";
import { type Cell, csvText } from "../text/csv-writer.ts";
import { columnKey } from "../text/table.ts";
import type { Part } from "./plan.ts";

/** Follows the whole name of the recording's file, so that its EDF and CSV exports each have their own. */
const TRIAL_LIST_SUFFIX = ".trials.csv";
/** Holds the reason why a row is not to be analysed. */
const EXCLUDED_COLUMN = "excluded";
export const SCALE_SUFFIXES = ["_scale_min", "_scale_max"] as const;

const OWN_COLUMNS = ["file", "subject", "trial", "onset_s", "duration_s", "stimulus", EXCLUDED_COLUMN];

type Column = { readonly name: string; cell(trial: TrialData): Cell };

function labelColumns(label: string): Column[] {
  const name = OWN_COLUMNS.map(columnKey).includes(columnKey(label)) ? `rated_${label}` : label;
  return [
    { name, cell: ({ labels }) => labels[label] },
    { name: name + RESPONSE_TIME_SUFFIX, cell: ({ responseTimesSec }) => seconds(responseTimesSec?.[label]) },
    ...SCALE_SUFFIXES.map(
      (suffix, end): Column => ({ name: name + suffix, cell: ({ scales }) => scales?.[label]?.[end] }),
    ),
  ];
}

/** The list of the trials in a recording's files. Its content is null if there are none. */
export function trialListFile(
  files: readonly (Pick<Part, "markers"> & { name: string })[],
  { name, subject = name.replace(/\.[^.]*$/, "") }: WriteRequest,
): OutputFile {
  const listName = name + TRIAL_LIST_SUFFIX;
  const rows = files.flatMap(({ name, markers }) =>
    markers.filter(isTrialMarker).map((marker) => ({ name, ...marker })),
  );
  if (rows.length === 0) return { name: listName, content: null };
  const trials = rows.map(({ data }) => data);
  const faultsOf = faultsAmong(trials);
  const labels = [...new Set(trials.flatMap((trial) => Object.keys(trial.labels)))];
  const blockColumn: Column[] = labels.includes("block") ? [] : [{ name: "block", cell: ({ block }) => block }];
  const columns = [...labels.flatMap(labelColumns), ...blockColumn].filter(({ cell }) =>
    trials.some((trial) => cell(trial) !== undefined),
  );
  const content = csvText([
    [...OWN_COLUMNS, ...columns.map(({ name }) => name)],
    ...rows.map(({ name, timeSec, durationSec, data }) => [
      name,
      subject,
      data.trial,
      seconds(Math.max(0, timeSec)),
      seconds(durationSec + Math.min(0, timeSec)),
      data.stimulus,
      [...(data.practice ? ["practice"] : []), ...faultsOf(data), ...(data.excluded ? [data.excluded] : [])].join(", "),
      ...columns.map(({ cell }) => cell(data)),
    ]),
  ]);
  return { name: listName, content };
}
