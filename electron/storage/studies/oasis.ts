import { basename } from "node:path";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { MOTION_CHANNELS } from "../../../shared/core/stream.ts";
import { joinedSpans, joinTrials, type Slab } from "../../../shared/formats/arrays/joined-trials.ts";
import { openNpz } from "../../../shared/formats/arrays/npz.ts";
import { badData, type NumericArray, stridesOf, valueAt } from "../../../shared/formats/arrays/numeric.ts";
import type { StudyLayout } from "../../../shared/study/layout.ts";
import { isFolder } from "../../platform/files.ts";
import { inflate } from "../inflate.ts";
import { entriesOf, ratingsOf, scalesOf, withReadOptions, withSource } from "./dataset-files.ts";

const RATE_HZ = 128;
const RATINGS = ["valence", "arousal"];
const QUATERNION_COLUMN_COUNT = 4;
const MAX_PARTICIPANT_COUNT = 1000;

type Arrays = { eeg: NumericArray; ratings: NumericArray; ids: NumericArray; motion?: NumericArray };

const npzPath = async (path: string): Promise<string | undefined> =>
  (await isFolder(path)) ? (await entriesOf(path, /^OASIS\.npz$/i))[0] : path;

/** Trial × sample × channel, as distributed, or with the last two axes the other way round. */
const channelAxis = ({ shape }: NumericArray): number => (shape[2] <= shape[1] ? 2 : 1);
const channelCountOf = (array: NumericArray): number => array.shape[channelAxis(array)];
const sampleCountOf = (array: NumericArray): number => array.shape[3 - channelAxis(array)];

function slabOf(array: NumericArray, trial: number, firstChannel: number = 0): Slab {
  const strides = stridesOf(array);
  const [channelStride, sampleStride] = [strides[channelAxis(array)], strides[3 - channelAxis(array)]];
  const first = trial * strides[0] + firstChannel * channelStride;
  return { values: array.values, first, channelStride, sampleStride, sampleCount: sampleCountOf(array) };
}

/** Checksums are verified when the study is loaded, and not again for each participant. */
function readArrays(path: string, verify: boolean): Promise<Arrays> {
  return withSource(path, async (source) => {
    const members = await openNpz(source, inflate, { verify });
    const [eeg, ratings, ids] = [await members.get("X")?.(), await members.get("Y")?.(), await members.get("Z")?.()];
    if (!eeg || !ratings || !ids)
      throw badData(source.name, "it lacks X (EEG), Y (ratings) or Z (participant and picture), which OASIS.npz has");
    const [trialCount] = eeg.shape;
    const isEeg = eeg.shape.length === 3 && channelCountOf(eeg) === EPOC_CHANNELS.length;
    if (!isEeg || ratings.shape[0] !== trialCount || !(ratings.shape[1] >= 2) || ids.shape[0] !== trialCount) {
      const found = [eeg, ratings, ids].map(({ shape }) => shape.join(" × ")).join(", ");
      throw badData(source.name, `its X, Y and Z are ${found}, where OASIS.npz has 600 × 640 × 14, 600 × 2, 600 × 2`);
    }
    const motion = await members.get("gyroscope")?.();
    const fits =
      motion?.shape.length === 3 &&
      motion.shape[0] === trialCount &&
      sampleCountOf(motion) === sampleCountOf(eeg) &&
      channelCountOf(motion) >= 3;
    return { eeg, ratings, ids, motion: fits ? motion : undefined };
  });
}

const trialsOf = ({ ids }: Arrays, participant: unknown): number[] =>
  indices(ids.shape[0]).filter((trial) => String(valueAt(ids, trial, 0)) === participant);

/** The file that the code of Garg et al. (2022) loads: 15 participants and 40 OASIS pictures. */
export const oasisStudy: StudyLayout = {
  name: "OASIS EEG",
  recognises: async (path) => /\.npz$/i.test((await npzPath(path)) ?? ""),
  async load(given) {
    const path = (await npzPath(given)) ?? given;
    const arrays = await readArrays(path, true);
    const { eeg, ratings, ids, motion } = arrays;
    const participants = [...new Set(indices(ids.shape[0]).map((trial) => String(valueAt(ids, trial, 0))))];
    if (participants.length > MAX_PARTICIPANT_COUNT)
      throw badData(basename(path), `the first column of Z names ${participants.length} participants`);
    const recordings = participants.map((participant) => {
      const own = trialsOf(arrays, participant);
      const spans = joinedSpans(
        own.map(() => sampleCountOf(eeg)),
        RATE_HZ,
      );
      const trials = own.map((trial, position) => ({
        name: String(position + 1),
        stimulus: ids.shape[1] > 1 ? `picture ${valueAt(ids, trial, 1)}` : undefined,
        labels: ratingsOf(RATINGS, (rating) => valueAt(ratings, trial, rating)),
        span: spans[position],
      }));
      return { path, part: participant, participant, trials };
    });
    return {
      name: "OASIS EEG",
      format: "OASIS EEG",
      recordings,
      scales: scalesOf(RATINGS, 1, 10),
      credit: "OASIS EEG: Garg et al., 2022",
      warnings: motion ? [] : [`"${basename(path)}" has no usable motion, so movement cannot be corrected.`],
    };
  },
  async open({ path, part }, read) {
    const arrays = await readArrays(path, false);
    const { eeg, motion } = arrays;
    // With seven columns or more, a quaternion comes before the acceleration.
    const firstAxis = motion && channelCountOf(motion) >= QUATERNION_COLUMN_COUNT + 3 ? QUATERNION_COLUMN_COUNT : 0;
    const trials = trialsOf(arrays, part).map((trial) => ({
      eeg: slabOf(eeg, trial),
      motion: motion && slabOf(motion, trial, firstAxis),
    }));
    const joined = joinTrials({
      format: "OASIS EEG",
      rateHz: RATE_HZ,
      channels: EPOC_CHANNELS,
      motionChannels: MOTION_CHANNELS.acceleration,
      trials,
    });
    return withReadOptions(joined, read);
  },
};
