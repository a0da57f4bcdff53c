import { electrodeName } from "../../core/electrodes.ts";
import type { JsonObject } from "../../core/json.ts";
import { channelNames, type Origin } from "../../core/stream.ts";
import { edfLabels } from "../edf/write-header.ts";
import type { Track } from "../export/plan.ts";
import { tsvLine } from "../text/csv-writer.ts";

// https://bids-specification.readthedocs.io, "Electroencephalography" and "Motion"
const BIDS_VERSION = "1.9.0";
export const DESCRIPTION_FILE = "dataset_description.json";
const SIMULATED_NOTE = "SIMULATED: this signal comes from a simulator, not from a person.";
const REPLAY_NOTE = "REPLAY: this signal was played back from a file, and is not that of this participant.";

/** What the EEG's and the motion's sidecars have in common. */
export const deviceSidecar = (origin: Origin, task: string): JsonObject => ({
  TaskName: task,
  TaskDescription: origin.simulated ? SIMULATED_NOTE : origin.replayOf && REPLAY_NOTE,
  Manufacturer: origin.manufacturer,
  ManufacturersModelName: origin.simulated ? "Simulator" : origin.model,
  SoftwareVersions: origin.firmware && `firmware ${origin.firmware}`,
});

/** Among named electrodes, a channel of another name is not EEG. */
function channelTypes({ stream }: Track): string[] {
  const named = stream.channels.map(({ name }) => electrodeName(name) !== null);
  const mostlyNamed = named.filter(Boolean).length > named.length / 2;
  return stream.channels.map(({ unit }, index) => (unit === "uV" && (named[index] || !mostlyNamed) ? "EEG" : "MISC"));
}

const REFERENCES: ReadonlyMap<string | undefined, JsonObject> = new Map([
  ["Emotiv", { EEGReference: "CMS sensor", EEGGround: "DRL sensor" }],
  ["NeuroSky", { EEGReference: "ear clip", EEGGround: "ear clip" }],
]);

export function eegSidecar(track: Track, origin: Origin, durationSec: number, mainsHz: number | undefined): JsonObject {
  const types = channelTypes(track);
  const isPlaced = track.stream.channels.some(({ name }) => electrodeName(name));
  return {
    SamplingFrequency: track.stream.rateHz,
    EEGReference: "n/a",
    ...REFERENCES.get(origin.manufacturer),
    PowerLineFrequency: mainsHz ?? "n/a",
    SoftwareFilters: "n/a",
    HardwareFilters: "n/a",
    EEGPlacementScheme: isPlaced ? "10-20" : undefined,
    RecordingType: "continuous",
    RecordingDuration: durationSec,
    EEGChannelCount: types.filter((type) => type === "EEG").length,
    MiscChannelCount: types.filter((type) => type === "MISC").length,
  };
}

/** `badElectrodes` gives the reason for each electrode that the lab has marked as bad. */
export function eegChannelTable(track: Track, badElectrodes: ReadonlyMap<string, string> = new Map()): string {
  const types = channelTypes(track);
  const rows = edfLabels(channelNames(track.stream)).map((name, index) => {
    const isFlat = track.extents[index].min === track.extents[index].max;
    const channel = track.stream.channels[index];
    const reason = badElectrodes.get(channel.name) ?? (isFlat ? "flat throughout" : null);
    return [name, types[index], channel.unit, reason === null ? "good" : "bad", reason];
  });
  return [["name", "type", "units", "status", "status_description"], ...rows].map(tsvLine).join("");
}

export const datasetDescription = (name: string, appVersion: string, simulated: boolean): JsonObject => ({
  Name: simulated ? `${name} (with simulated data)` : name,
  BIDSVersion: BIDS_VERSION,
  DatasetType: "raw",
  GeneratedBy: [{ Name: "Circumplex", Version: appVersion }],
});

export const readmeText = (name: string, simulated: boolean, isShared: boolean): string =>
  [
    `# ${name}`,
    !isShared && "FOR USE IN THE LAB ONLY. This data set may hold people who have not consented to sharing.",
    simulated && "Some or all of this data is SIMULATED; participants.tsv says whose.",
    "EEG recordings exported by Circumplex, as recorded: no filter was applied and any offset is still there.",
    "Lost samples and the end of the last data record repeat the value before them, and are annotated BAD_ACQ_SKIP in the EEG file. Motion, where there is any, starts at the first EEG sample. Any other signals, such as ECG or skin conductance, are in the physio files. Markers, ratings and answers are in the events files. Questionnaires and other answers outside trials are also in phenotype/. Whatever the lab has excluded is still here, with its reason.",
    "Participants are named by code. The data is pseudonymous, not anonymous. Add Authors and License to dataset_description.json before you publish it.",
  ]
    .filter(Boolean)
    .map((paragraph) => `${paragraph}\n`)
    .join("\n");
