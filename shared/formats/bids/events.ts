import type { JsonObject } from "../../core/json.ts";
import type { Marker } from "../../core/stream.ts";
import { ANSWER_MARKER, isTrialMarker, type TrialData } from "../../core/trial.ts";
import { type Cell, tsvLine } from "../text/csv-writer.ts";

/** The columns of `events.tsv` that are not ratings, with what `events.json` says of ours. */
export const EVENT_COLUMNS: Readonly<Record<string, string | null>> = {
  onset: null,
  duration: null,
  trial_type:
    'The marker\'s label. Rows of the type "trial" span a stimulus and carry its ratings; types that start with BAD mark signal to leave out.',
  trial: "The trial's number within the visit.",
  stim_id: "The stimulus shown. The stimuli themselves are not part of this data set.",
  practice: "1 for a practice trial.",
  faults: 'Why the trial is unfit for analysis; "repeated" if it was run again later.',
  exclusion_reason: "Why the lab has excluded the trial, or why an answer does not count.",
  answer_name: 'In a row of the type "answer", the name of the question, item or score. The answer is in marker_value.',
  marker_value: "The answer, or the value that the sending program gave the marker.",
  response_time: null,
  sample: null,
  value: null,
  stim_file: null,
  channel: null,
  HED: null,
};

export const RESPONSE_TIME_SUFFIX = "_response_time";

const ANCHORS: ReadonlyMap<string, readonly [string, string]> = new Map([
  ["valence", ["very unpleasant", "very pleasant"]],
  ["arousal", ["very calm", "very excited"]],
]);

type Column = { readonly name: string; readonly about: JsonObject; cell(marker: Marker): Cell };

export const seconds = (value: number | undefined): Cell => value && Number(value.toFixed(6));

const trialOf = (marker: Marker): TrialData | undefined => (isTrialMarker(marker) ? marker.data : undefined);

function ratingColumns(label: string, trials: readonly TrialData[]): Column[] {
  const safe = label.replace(/[^\p{L}\p{N}_]+/gu, "_");
  const name = Object.hasOwn(EVENT_COLUMNS, safe) ? `rated_${safe}` : safe;
  const [low, high] = trials.find((trial) => trial.scales?.[label])?.scales?.[label] ?? [];
  const [lowWords, highWords] = ANCHORS.get(label)?.map((words) => ` (${words})`) ?? ["", ""];
  const Description =
    low === undefined
      ? `The trial's ${label}.`
      : `The participant's rating of ${label}, from ${low}${lowWords} to ${high}${highWords}.`;
  return [
    { name, about: { Description, Minimum: low, Maximum: high }, cell: (marker) => trialOf(marker)?.labels[label] },
    {
      name: name + RESPONSE_TIME_SUFFIX,
      about: { Description: `The time from the question on ${label} to its answer.`, Units: "s" },
      cell: (marker) => seconds(trialOf(marker)?.responseTimesSec?.[label]),
    },
  ];
}

/** A trial's faults, with "repeated" if a later one of these took its place. */
export function faultsAmong(trials: readonly TrialData[]): (trial: TrialData) => string[] {
  const standing = new Map(trials.filter((trial) => !trial.practice).map((trial) => [trial.trial, trial]));
  return (trial) => [
    ...new Set([
      ...(trial.faults ?? []),
      ...(!trial.practice && standing.get(trial.trial) !== trial ? ["repeated"] : []),
    ]),
  ];
}

/** The table of a run's markers and ratings, and its description. Columns that would be empty are left out. */
export function eventFiles(markers: readonly Marker[], feedback?: string): { table: string; about: JsonObject } {
  const trials = markers.flatMap((marker) => trialOf(marker) ?? []);
  const faultsOf = faultsAmong(trials);
  const own = (name: string, cell: Column["cell"]): Column => ({
    name,
    about: { Description: EVENT_COLUMNS[name] },
    cell,
  });
  const labels = [...new Set(trials.flatMap((trial) => Object.keys(trial.labels)))];
  const responseOf = (marker: Marker): JsonObject | undefined =>
    isTrialMarker(marker) || marker.label === ANSWER_MARKER ? marker.data : undefined;
  const field =
    (name: string) =>
    (marker: Marker): Cell => {
      const value = responseOf(marker)?.[name];
      return typeof value === "object" ? null : value;
    };
  // These are conditions, which a reader takes as labels. A trial's own label of that name comes first.
  const conditions: Column[] = [
    { name: "block", about: { Description: "The name of the protocol's block." }, cell: field("block") },
    {
      name: "feedback",
      about: { Description: "The visit's feedback condition: open, real or sham. It is left out while it is blinded." },
      cell: (marker) => (responseOf(marker) || marker.label.startsWith("feedback") ? feedback : null),
    },
  ];
  const otherStimuli = [...new Set(trials.flatMap((trial) => Object.keys(trial.otherStimuli ?? {})))].map(
    (name): Column => ({
      name: `stim_id_${name}`,
      about: { Description: `The trial's stimulus "${name}".` },
      cell: (marker) => trialOf(marker)?.otherStimuli?.[name],
    }),
  );
  const optional = [
    own("trial", field("trial")),
    ...conditions.filter(({ name }) => !labels.includes(name)),
    own("stim_id", (marker) => trialOf(marker)?.stimulus),
    ...otherStimuli,
    ...labels.flatMap((label) => ratingColumns(label, trials)),
    own("practice", (marker) => (trialOf(marker)?.practice ? 1 : null)),
    own("faults", (marker) => (isTrialMarker(marker) ? faultsOf(marker.data).join(", ") : null)),
    own("exclusion_reason", field("excluded")),
    own("answer_name", field("name")),
    {
      name: "response_time",
      about: { Description: "The time from the question to its answer.", Units: "s" },
      cell: (marker: Marker) => {
        const timeSec = field("responseTimeSec")(marker);
        return typeof timeSec === "number" ? seconds(timeSec) : null;
      },
    },
    own("marker_value", ({ data }) => (typeof data?.value === "object" ? null : data?.value)),
  ].filter((column) => markers.some((marker) => (column.cell(marker) ?? "") !== ""));
  const columns = [own("trial_type", (marker) => marker.label), ...optional];
  const rows = markers.map((marker) => [
    seconds(marker.timeSec),
    seconds(marker.durationSec),
    ...columns.map((column) => column.cell(marker)),
  ]);
  return {
    table: [["onset", "duration", ...columns.map((column) => column.name)], ...rows].map(tsvLine).join(""),
    about: {
      ...Object.fromEntries(columns.map((column) => [column.name, column.about])),
      StimulusPresentation: trials.length > 0 ? { SoftwareName: "Circumplex" } : undefined,
    },
  };
}
