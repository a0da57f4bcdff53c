import type { ByteSource } from "../../../shared/core/bytes.ts";
import { GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import { indices, median } from "../../../shared/core/numbers.ts";
import type { StreamInfo, StreamKind } from "../../../shared/core/stream.ts";
import { joinedSpans, joinTrials, type Slab } from "../../../shared/formats/arrays/joined-trials.ts";
import { isMat, readMat } from "../../../shared/formats/arrays/mat.ts";
import { badData, type NumericArray, stridesOf, valueAt } from "../../../shared/formats/arrays/numeric.ts";
import { type LazyArray, openPickledArrays } from "../../../shared/formats/arrays/pickled-arrays.ts";
import type { ListedRecording, StudyLayout } from "../../../shared/study/layout.ts";
import { isFolder, stemOf } from "../../platform/files.ts";
import { inflate } from "../inflate.ts";
import { entriesOf, headOf, ratingsOf, scalesOf, withReadOptions, withSource } from "./dataset-files.ts";

const RATE_HZ = 128;
/** Each trial starts with this much rest, which settles the filters and is never labelled. */
const BASELINE_SEC = 3;
const RATINGS = ["valence", "arousal", "dominance", "liking"];
const PICKLE_START = 0x80;
const CHANNEL_COUNT = 40;
const SKIN_CHANNEL = 36;
/** No conductance in µS is above this, and no resistance in ohms is below it. */
const LEAST_OHMS = 1000;

/** The channels from `SKIN_CHANNEL` on. Those of the eyes and muscles, which come before, are not read. */
function bodyStreamsOf(skinUnit: string): StreamInfo[] {
  const stream = (id: string, kind: StreamKind, name: string, unit = ""): StreamInfo => ({
    id,
    kind,
    rateHz: RATE_HZ,
    channels: [{ name, unit }],
  });
  return [
    stream("eda", "eda", "GSR", skinUnit),
    stream("other", "other", "Respiration"),
    stream("ppg", "ppg", "Plethysmograph"),
    stream("other-2", "other", "Temperature"),
  ];
}

/** The files state no unit. A signal that falls below zero has lost its level, and cannot be turned into µS. */
function skinUnitOf(array: NumericArray): string {
  const [trialCount, , sampleCount] = array.shape;
  const values = indices(trialCount).flatMap((trial) =>
    indices(Math.ceil(sampleCount / RATE_HZ)).map((second) => valueAt(array, trial, SKIN_CHANNEL, second * RATE_HZ)),
  );
  return values.some((value) => value < 0) ? "relative" : median(values) < LEAST_OHMS ? "uS" : "Ohm";
}

async function participantFiles(path: string): Promise<string[]> {
  if (!(await isFolder(path))) return [path];
  for (const folder of [path, ...(await entriesOf(path, /^data_preprocessed_(python|matlab)$/))]) {
    for (const pattern of [/^s\d\d\.dat$/, /^s\d\d\.mat$/]) {
      const files = await entriesOf(folder, pattern);
      if (files.length > 0) return files;
    }
  }
  return [];
}

async function matArrays(source: ByteSource): Promise<Map<string, LazyArray>> {
  const lazy = (name: string, shape: readonly number[]): LazyArray => ({
    shape,
    async load() {
      const value = (await readMat(source, inflate, { wants: (path) => path[0] === name })).get(name);
      if (value?.kind !== "numeric") throw badData(source.name, `its "${name}" is not an array of numbers`);
      return value;
    },
  });
  const listed = await readMat(source, inflate, { wants: () => false });
  return new Map([...listed].map(([name, { shape }]) => [name, lazy(name, shape)]));
}

async function arraysOf(source: ByteSource): Promise<{ data: LazyArray; labels: NumericArray }> {
  const arrays = isMat(await source.read(0, 16)) ? await matArrays(source) : await openPickledArrays(source);
  const [data, labels] = [arrays.get("data"), arrays.get("labels")];
  if (!data || !labels)
    throw badData(source.name, 'it has neither the arrays "data" and "labels" of DEAP nor the struct "DREAMER"');
  const [trialCount, channelCount, sampleCount] = data.shape;
  const fits =
    data.shape.length === 3 && channelCount >= GENEVA_CHANNELS.length && sampleCount > BASELINE_SEC * RATE_HZ;
  if (!fits || labels.shape.length !== 2 || labels.shape[0] !== trialCount || labels.shape[1] < 2) {
    const found = `${data.shape.join(" × ")} and ${labels.shape.join(" × ")}`;
    throw badData(source.name, `its data and labels are ${found}, where DEAP's are 40 × 40 × 8064 and 40 × 4`);
  }
  return { data, labels: await labels.load() };
}

async function describe(path: string): Promise<ListedRecording> {
  const { data, labels } = await withSource(path, arraysOf);
  const spans = joinedSpans(Array(data.shape[0]).fill(data.shape[2]), RATE_HZ);
  const trials = spans.map(({ startSec, endSec }, trial) => ({
    name: String(trial + 1),
    stimulus: `video ${trial + 1}`,
    labels: ratingsOf(RATINGS.slice(0, labels.shape[1]), (rating) => valueAt(labels, trial, rating)),
    span: { startSec: startSec + BASELINE_SEC, endSec },
  }));
  return { path, participant: stemOf(path), trials };
}

/** The preprocessed files of Koelstra et al. (2012), pickled or for MATLAB: one file for each participant. */
export const deapStudy: StudyLayout = {
  name: "DEAP",
  async recognises(path) {
    if (await isFolder(path)) return (await participantFiles(path)).length > 0;
    const head = await headOf(path);
    return isMat(head) || head[0] === PICKLE_START || /\.dat$/i.test(path);
  },
  async load(path) {
    const recordings: ListedRecording[] = [];
    for (const file of await participantFiles(path)) recordings.push(await describe(file));
    return {
      name: "DEAP",
      format: "DEAP",
      recordings,
      scales: scalesOf(RATINGS, 1, 9),
      credit: "DEAP: Koelstra et al., IEEE Transactions on Affective Computing, 2012",
      cleaned: true,
      warnings: ["DEAP's preprocessed EEG is limited to 4–45 Hz, so its delta features mean nothing."],
    };
  },
  async open({ path }, read) {
    const array = await withSource(path, async (source) => (await arraysOf(source)).data.load());
    const [trialStride, channelStride, sampleStride] = stridesOf(array);
    const [trialCount, channelCount, sampleCount] = array.shape;
    const bodyStreams = channelCount === CHANNEL_COUNT ? bodyStreamsOf(skinUnitOf(array)) : [];
    const trials = indices(trialCount).map((trial) => {
      const slabFrom = (channel: number): Slab => {
        const first = trial * trialStride + channel * channelStride;
        return { values: array.values, first, channelStride, sampleStride, sampleCount };
      };
      return { eeg: slabFrom(0), body: bodyStreams.map((_, at) => slabFrom(SKIN_CHANNEL + at)) };
    });
    const joined = joinTrials({ format: "DEAP", rateHz: RATE_HZ, channels: GENEVA_CHANNELS, bodyStreams, trials });
    return withReadOptions(joined, read);
  },
};
