import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, UserError } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/figures.ts";
import type { Labels, Scale } from "../../../shared/core/ratings.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { streamOf } from "../../../shared/core/stream.ts";
import { DESCRIPTION_FILE } from "../../../shared/formats/bids/descriptions.ts";
import { trialsOfEvents } from "../../../shared/formats/bids/read-events.ts";
import { type BidsMotion, withBidsMotion } from "../../../shared/formats/bids/read-motion.ts";
import { MAX_RATE_HZ } from "../../../shared/formats/channels.ts";
import { decodeText } from "../../../shared/formats/text/encoding.ts";
import { findColumn, type Table } from "../../../shared/formats/text/table.ts";
import { listed } from "../../../shared/study/doubts.ts";
import type { ListedRecording, StudyLayout } from "../../../shared/study/layout.ts";
import type { Exclusion } from "../../../shared/study/study.ts";
import { openFileSource } from "../../platform/files.ts";
import { withCompanionStreams } from "../companion-files.ts";
import { openRecording } from "../open-recording.ts";
import { entriesOf } from "./dataset-files.ts";
import { isNamedLabel, isNumericLabel, labelReader, readStudyTable } from "./labels.ts";

const EEG_ENDING = /_eeg\.([eb]df|vhdr|set)$/i;
const OTHER_EEG_ENDING = /_eeg\.(fif|mff|cnt|gdf|mat)$/i;

const PHYSIO_ENDING = /(_recording-[a-z\d]+)?_physio\.tsv\.gz$/i;

type Sidecar = Readonly<Record<string, unknown>>;

const tableAt = async (path: string, ...columns: string[]): Promise<Table | null> =>
  existsSync(path) ? readStudyTable(basename(path), await readFile(path), columns) : null;

/** Sidecars only add detail, so one that is absent or damaged counts as empty. */
const sidecarAt = (path: string): Promise<Sidecar> =>
  readFile(path)
    .then((bytes) => ({ ...JSON.parse(decodeText(bytes)) }))
    .catch(() => ({}));

async function dataFiles(root: string, ending: RegExp, datatype = "eeg"): Promise<string[]> {
  const files: string[] = [];
  for (const participant of await entriesOf(root, /^sub-/)) {
    for (const folder of [participant, ...(await entriesOf(participant, /^ses-/))])
      files.push(...(await entriesOf(join(folder, datatype), ending)));
  }
  return files;
}

/** A file for each run: its EEG or, in a data set without any, its first physio file. */
async function runFiles(root: string): Promise<string[]> {
  const eeg = await dataFiles(root, EEG_ENDING);
  if (eeg.length > 0) return eeg;
  const physio = await dataFiles(root, PHYSIO_ENDING, "beh");
  return physio.filter((path, at) => path.replace(PHYSIO_ENDING, "") !== physio[at - 1]?.replace(PHYSIO_ENDING, ""));
}

/** A run without EEG is its physio files alone. */
async function openPhysio(path: string): Promise<Recording> {
  const origin = {
    name: "BIDS physio",
    simulated: (await sidecarAt(path.replace(/tsv\.gz$/, "json"))).Simulated === true,
  };
  const empty = { format: "BIDS physio", origin, streams: [], warnings: [], async *read() {}, close: async () => {} };
  const recording = await withCompanionStreams(empty, path);
  if (recording.streams.length > 0) return recording;
  throw new UserError("bad-study", { problem: `"${path}" cannot be read.`, remedy: recording.warnings.join(" ") });
}

const entityOf = (path: string, key: string): string | undefined =>
  new RegExp(`(?:^|_)${key}-([^_.]+)`).exec(basename(path))?.[1];

function scalesIn(sidecar: Sidecar): [string, Scale][] {
  return Object.entries(sidecar).flatMap(([name, about]) => {
    const { Minimum: low, Maximum: high } = (about ?? {}) as Sidecar;
    return typeof low === "number" && typeof high === "number" && low < high ? [[name, [low, high]]] : [];
  });
}

/** A recording's table. By BIDS's inheritance it may lie in a folder above, named by only some of the entities. */
async function tableFor(eegPath: string, suffix: "events" | "channels", ...columns: string[]): Promise<Table | null> {
  const own = basename(eegPath).split("_");
  const applies = (path: string): boolean =>
    basename(path)
      .split("_")
      .slice(0, -1)
      .every((entity) => own.includes(entity));
  for (let folder = dirname(eegPath); ; folder = dirname(folder)) {
    const found = (await entriesOf(folder, new RegExp(`(^|_)${suffix}\\.tsv$`))).filter(applies);
    const [path] = found.sort((a, b) => b.length - a.length);
    if (path) return tableAt(path, ...columns);
    if (!/^(eeg$|beh$|ses-|sub-)/.test(basename(folder))) return null;
  }
}

/** `names` are the channels that the table types as EEG, where it has others too. */
async function eegChannels(path: string): Promise<{ names?: string[]; bad: string[] }> {
  const table = await tableFor(path, "channels", "name", "type");
  if (!table) return { bad: [] };
  const [name, type, status] = ["name", "type", "status"].map((column) => findColumn(table, column));
  const rows = table.rows.filter(({ cells }) => name >= 0 && /^eeg$/i.test(cells[type]));
  return {
    names: rows.length > 0 && rows.length < table.rows.length ? rows.map(({ cells }) => cells[name]) : undefined,
    bad: rows.filter(({ cells }) => cells[status] === "bad").map(({ cells }) => cells[name]),
  };
}

/** The motion of the same task and run, placed by the session's table of scans. */
async function motionFor(eegPath: string): Promise<BidsMotion | null> {
  const session = dirname(dirname(eegPath));
  const isSameRun = (path: string): boolean =>
    ["task", "run"].every((key) => entityOf(path, key) === entityOf(eegPath, key));
  const path = (await entriesOf(join(session, "motion"), /_motion\.tsv$/)).find(isSameRun);
  if (!path) return null;
  const channels = await tableAt(path.replace(/_motion\.tsv$/, "_channels.tsv"), "name", "component");
  const rateHz = Number((await sidecarAt(path.replace(/tsv$/, "json"))).SamplingFrequency);
  if (!channels || !(rateHz > 0 && rateHz <= MAX_RATE_HZ)) return null;
  const scans = await tableAt((await entriesOf(session, /_scans\.tsv$/))[0] ?? "", "filename");
  const startMs = (file: string): number =>
    Date.parse(
      scans?.rows.find(({ cells }) => basename(cells[0]) === basename(file))?.cells[findColumn(scans, "acq_time")] ??
        "",
    );
  return {
    source: await openFileSource(path),
    channels,
    rateHz,
    startSec: (startMs(path) - startMs(eegPath)) / 1000 || 0,
  };
}

/** The columns of `participants.tsv`. */
async function attributesIn(root: string): Promise<Map<string, Labels>> {
  const table = await tableAt(join(root, "participants.tsv"), "participant_id");
  const id = table ? findColumn(table, "participant_id") : -1;
  if (!table || id < 0) return new Map();
  const columns = [...table.columns.keys()].filter((column) => column !== id);
  const attributesOf = labelReader(table, columns, []);
  return new Map(table.rows.map((row) => [row.cells[id].replace(/^sub-/, ""), attributesOf(row)]));
}

/** EEG as EDF, BDF, BrainVision or EEGLAB, with trials and their ratings in the events files. */
export const bidsStudy: StudyLayout = {
  name: "BIDS",
  recognises: async (path) => existsSync(join(path, DESCRIPTION_FILE)),
  async load(root, { targets = [], stated: { trialSec } = {} }) {
    const recordings: ListedRecording[] = [];
    const scales: [string, Scale][] = [];
    const warnings: string[] = [];
    const exclusions: Exclusion[] = [];
    const untimed: string[] = [];
    for (const path of await entriesOf(root, /events\.json$/)) scales.push(...scalesIn(await sidecarAt(path)));
    for (const path of await runFiles(root)) {
      const table = await tableFor(path, "events", "onset", "duration");
      const { trials = [], untimedLines = [] } = table
        ? trialsOfEvents(table, {
            isNumeric: (column) => isNumericLabel(table, column, targets),
            isWanted: (name) => isNamedLabel(name, targets),
            trialSec,
          })
        : {};
      for (const line of untimedLines) untimed.push(`line ${line} of "${table?.name}"`);
      const source = { participant: entityOf(path, "sub") ?? "", session: entityOf(path, "ses") };
      for (const electrode of (await eegChannels(path)).bad)
        exclusions.push({ ...source, recording: path, electrode, reason: "marked as bad in channels.tsv" });
      scales.push(
        ...scalesIn(await sidecarAt(`${path.replace(EEG_ENDING, "").replace(PHYSIO_ENDING, "")}_events.json`)),
      );
      const excluded = trials.every((trial) => trial.excluded) ? "no labelled event with a duration" : undefined;
      if (excluded) warnings.push(`"${basename(path)}" has ${excluded}, and was left out.`);
      recordings.push({ path, ...source, trials, excluded });
    }
    const otherCount = (await dataFiles(root, OTHER_EEG_ENDING)).length;
    if (otherCount > 0)
      warnings.push(
        `Only EDF, BDF, BrainVision and EEGLAB files are read, which leaves out ${counted(otherCount, "recording")}. Convert them with MNE-Python.`,
      );
    if (untimed.length > 0 && !trialSec && recordings.every(({ excluded }) => excluded)) {
      throw new UserError("trial-length-unknown", {
        problem: `The events of the BIDS data set "${root}" have no duration, so it is not known where a trial ends.`,
        remedy: "Give the length of a trial in seconds (--trial-length).",
      });
    }
    if (untimed.length > 0)
      warnings.push(
        `Events without an onset or a duration were left out: ${listed(untimed)}. To use events of no duration as trials, give a trial length.`,
      );
    if (recordings.every(({ excluded }) => excluded)) {
      throw new UserError("no-trials", {
        problem: `The BIDS data set "${root}" has no trials. ${warnings.at(-1) ?? "It holds no EEG."}`,
        remedy: "It needs EEG files whose events.tsv has rows with an onset, a duration and a label or rating.",
      });
    }
    const bad = new Set(exclusions.map(({ electrode }) => electrode));
    if (bad.size > 0)
      warnings.push(
        `The data set marks ${[...bad].join(", ")} as bad in some recordings. They are excluded there, and the rest can be analysed.`,
      );
    const attributes = await attributesIn(root).catch((error) => {
      warnings.push(`"participants.tsv" was not used, but the trials can still be analysed. ${messageOf(error)}`);
      return undefined;
    });
    const { Name } = await sidecarAt(join(root, DESCRIPTION_FILE));
    return {
      name: typeof Name === "string" && !/^\s*(\[unspecified\])?$/i.test(Name) ? Name : basename(resolve(root)),
      format: "BIDS",
      recordings,
      cutting: `Each trial starts at its event's "onset" and lasts ${trialSec ? `${trialSec} s` : 'for its "duration"'}.`,
      attributes,
      exclusions,
      scales: Object.fromEntries(scales),
      warnings,
    };
  },
  async open({ path }, read) {
    if (PHYSIO_ENDING.test(path)) return openPhysio(path);
    const recording = await openRecording(path, {
      ...read,
      channels: read.channels ?? (await eegChannels(path)).names,
    });
    const motion = streamOf(recording.streams, "motion") ? null : await motionFor(path);
    return motion ? withBidsMotion(recording, motion) : recording;
  },
};
