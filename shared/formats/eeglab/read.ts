// EEGLAB's data set: the EEG structure in a MATLAB file, with the samples inside it or in an .fdt file beside it.
import { UserError } from "../../core/errors.ts";
import { indices } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Marker } from "../../core/stream.ts";
import { fieldOf, type MatPath, type MatValue, readMat } from "../arrays/mat.ts";
import { badData } from "../arrays/numeric.ts";
import type { InputFile, RecordingFile } from "../format.ts";
import {
  boundaryMarker,
  checkShape,
  heldSamples,
  namedSibling,
  openSampleMatrix,
  storedSamples,
} from "../sample-matrix.ts";
import { quoted } from "../text/table.ts";

/** Each field of each event is an array of its own. */
const MAX_ARRAY_COUNT = 2_000_000;
const WANTED = /^(data|nbchan|pnts|trials|srate|chanlocs(\.(labels|type))?|event(\.(type|latency|duration))?)(\.\d+)*$/;

/** Since 2021, EEGLAB may store the structure's fields as variables of their own. */
const isWanted = (path: MatPath): boolean =>
  WANTED.test((path[0] === "EEG" ? path.slice(1) : path).join(".")) || path.join() === "EEG";

const numberOf = (value?: MatValue): number =>
  value?.kind === "numeric" ? (value.values[0] ?? Number.NaN) : Number.NaN;

function textOf(value?: MatValue): string {
  if (value?.kind === "cell") return textOf(value.items[0]);
  if (value?.kind === "text") return (value.rows[0] ?? "").trim();
  return Number.isNaN(numberOf(value)) ? "" : String(numberOf(value));
}

const itemsOf = (value?: MatValue): readonly ReadonlyMap<string, MatValue>[] =>
  value?.kind === "struct" ? value.items : [];

/** Latencies count samples from 1. A boundary's duration is that of the samples which were cut out there. */
function markersOf(events: MatValue | undefined, rateHz: number, sampleCount: number, warnings: string[]): Marker[] {
  const timed = itemsOf(events).filter((event) => Number.isFinite(numberOf(event.get("latency"))));
  if (timed.length < itemsOf(events).length) warnings.push("Events without a latency were left out.");
  return timed.flatMap((event): Marker[] => {
    const label = textOf(event.get("type")) || "event";
    const timeSec = Math.max(0, numberOf(event.get("latency")) - 1) / rateHz;
    const length = numberOf(event.get("duration"));
    const isBoundary = label === "boundary" || label === "-99";
    const durationSec = !isBoundary && length > 1 && Number.isFinite(length) ? length / rateHz : 0;
    const joins = isBoundary && timeSec > 0 && timeSec * rateHz < sampleCount - 1;
    return [{ kind: "marker", label, timeSec, durationSec }, ...(joins ? [boundaryMarker(timeSec, rateHz)] : [])];
  });
}

export async function openEeglab(file: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const { source } = file;
  const { name } = source;
  if (String.fromCharCode(...file.head.subarray(0, 10)) === "MATLAB 7.3") {
    throw new UserError("unknown-format", {
      problem: `"${name}" is an EEGLAB data set in MATLAB 7.3 (HDF5) format, which Circumplex does not read.`,
      remedy: "Save it again in EEGLAB with pop_saveset(EEG, 'version', '7'), or export it as EDF or BrainVision.",
    });
  }
  const variables = await readMat(source, file.inflate, { wants: isWanted, maxValueCount: MAX_ARRAY_COUNT });
  const field = (key: string): MatValue | undefined => fieldOf(variables.get("EEG"), key) ?? variables.get(key);
  const data = field("data");
  if (!data) throw badData(name, "it holds no EEGLAB data set");
  const [channelCount, sampleCount, rateHz, epochCount] = ["nbchan", "pnts", "srate", "trials"].map((key) =>
    numberOf(field(key)),
  );
  checkShape(name, channelCount, rateHz);
  if (epochCount > 1) {
    throw new UserError("unknown-format", {
      problem: `"${name}" holds ${epochCount} epochs, not a continuous recording.`,
      remedy: "Open the data set that they were cut from, or join them in EEGLAB with eeg_epoch2continuous.",
    });
  }
  const locations = itemsOf(field("chanlocs"));
  if (locations.length > 0 && locations.length !== channelCount)
    throw badData(name, `it names ${locations.length} channels and holds ${channelCount}`);
  // EEGLAB stores no unit. Microvolts are its convention.
  const channels = indices(channelCount).map((at) => {
    const [label, type] = ["labels", "type"].map((key) => textOf(locations[at]?.get(key)));
    return { label: label || `EEG ${at + 1}`, type, unit: "", factor: 1 };
  });
  const warnings: string[] = [];
  const markers = markersOf(field("event"), rateHz, sampleCount, warnings);
  const matrix = { format: "EEGLAB", name, rateHz, channels, markers, warnings };
  if (data.kind === "numeric") {
    if (data.shape[0] !== channelCount || data.values.length !== channelCount * sampleCount)
      throw badData(
        name,
        `its data is ${data.shape.join(" × ")}, not ${channelCount} channels × ${sampleCount} samples`,
      );
    const samples = heldSamples(data.values, channelCount, false);
    return openSampleMatrix({ ...matrix, samples, close: () => source.close() }, options);
  }

  const stored = await namedSibling(file, textOf(data), ".fdt");
  if (!stored) {
    throw new UserError("damaged-file", {
      problem: `The data file ${quoted(textOf(data))} of "${name}" is not beside it.`,
      remedy: "Keep the .set and .fdt files together.",
    });
  }
  try {
    if (stored.byteCount !== 4 * channelCount * sampleCount)
      throw badData(
        name,
        `"${stored.name}" does not hold the ${channelCount} channels × ${sampleCount} samples that it states`,
      );
    // The older .dat file is the transpose of an .fdt file.
    const samples = storedSamples(stored, { code: "f4", bigEndian: false }, channelCount, /\.dat$/i.test(stored.name));
    return await openSampleMatrix(
      { ...matrix, samples, close: () => stored.close().finally(() => source.close()) },
      options,
    );
  } catch (error) {
    await stored.close();
    throw error;
  }
}
