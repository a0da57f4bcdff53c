import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, realpath, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import * as z from "zod";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import type { StreamInfo } from "../../../shared/core/stream.ts";
import { joinedSpans, joinTrials, type Slab } from "../../../shared/formats/arrays/joined-trials.ts";
import { fieldOf, isMat, type MatPath, type MatValue, readMat } from "../../../shared/formats/arrays/mat.ts";
import { badData } from "../../../shared/formats/arrays/numeric.ts";
import { encodeXdf } from "../../../shared/formats/xdf/index.ts";
import type { StudyLayout } from "../../../shared/study/layout.ts";
import { isFolder, writeAtomically } from "../../platform/files.ts";
import { inflate } from "../inflate.ts";
import { entriesOf, headOf, numbersOf, ratingsOf, scalesOf, withSource } from "./dataset-files.ts";

const VARIABLE = "DREAMER";
const RATE_HZ = 128;
const ECG: StreamInfo = {
  id: "ecg",
  kind: "ecg",
  rateHz: 256,
  channels: ["ECG1", "ECG2"].map((name) => ({ name, unit: "" })),
};
const RATINGS = ["valence", "arousal", "dominance"];
const SCORE_FIELDS = ["ScoreValence", "ScoreArousal", "ScoreDominance"];
/** Part of the cache's key, so that a change to what is unpacked starts afresh. */
const CACHE_VERSION = 2;

const subjectsSchema = z.array(
  z.object({
    subject: z.string(),
    trials: z.array(z.object({ sampleCount: z.number(), labels: z.record(z.string(), z.number()) })),
  }),
);
type Subjects = z.infer<typeof subjectsSchema>;

const matPath = async (path: string): Promise<string | undefined> =>
  (await isFolder(path)) ? (await entriesOf(path, /^DREAMER\.mat$/i))[0] : path;

function slabOf(name: string, clip: MatValue, signal: string, expectedCount: number): Slab {
  const [sampleCount, channelCount] = clip.shape;
  if (clip.kind !== "numeric" || (sampleCount > 0 && channelCount !== expectedCount)) {
    throw badData(
      name,
      `a film's ${signal} is ${clip.shape.join(" × ")}, where DREAMER has samples × ${expectedCount}`,
    );
  }
  return { values: clip.values, first: 0, channelStride: sampleCount, sampleStride: 1, sampleCount };
}

/** The rate and electrodes come after the signals in the file, so they are assumed and then checked. */
function checkMontage(name: string, root: MatValue | undefined): void {
  const rateHz = numbersOf(fieldOf(root, "EEG_SamplingRate"))[0] ?? RATE_HZ;
  const ecgHz = numbersOf(fieldOf(root, "ECG_SamplingRate"))[0] ?? ECG.rateHz;
  if (ecgHz !== ECG.rateHz) throw badData(name, `its ECG is at ${ecgHz} Hz, where DREAMER's is at ${ECG.rateHz} Hz`);
  const listed = fieldOf(root, "EEG_Electrodes");
  const names =
    listed?.kind === "cell" ? listed.items.flatMap((item) => (item.kind === "text" ? item.rows : [])) : EPOC_CHANNELS;
  if (rateHz === RATE_HZ && names.map((found) => found.trim()).join() === EPOC_CHANNELS.join()) return;
  throw badData(name, `it has ${names.join(" ")} at ${rateHz} Hz, where DREAMER has Emotiv's order at ${RATE_HZ} Hz`);
}

/**
 * The whole data set is one compressed variable of about 2 GB. It is read once, holding one participant at a time,
 * and each participant's films become an ordinary recording in `folder`. Baselines are passed over.
 */
async function unpack(path: string, folder: string): Promise<Subjects> {
  const name = basename(path);
  const subjects: Subjects = [];
  const wants = (at: MatPath): boolean => at[0] === VARIABLE && !at.includes("baseline");
  const keep = async (at: MatPath, value: MatValue): Promise<MatValue> => {
    if (at.length !== 3 || at[1] !== "Data") return value;
    const clips = fieldOf(value, "EEG", "stimuli");
    if (clips?.kind !== "cell") throw badData(name, `person ${subjects.length + 1} has no cell EEG.stimuli`);
    const ecg = fieldOf(value, "ECG", "stimuli");
    const ecgClips = ecg?.kind === "cell" ? ecg.items : [];
    const trials = clips.items.map((clip, film) => ({
      eeg: slabOf(name, clip, "EEG", EPOC_CHANNELS.length),
      body: [ecgClips[film] && slabOf(name, ecgClips[film], "ECG", ECG.channels.length)],
    }));
    const bodyStreams = ecgClips.length > 0 ? [ECG] : [];
    const subject = `S${String(subjects.length + 1).padStart(2, "0")}`;
    const recording = joinTrials({ format: VARIABLE, rateHz: RATE_HZ, channels: EPOC_CHANNELS, bodyStreams, trials });
    await writeAtomically(join(folder, `${subject}.xdf`), encodeXdf(recording));
    const scores = SCORE_FIELDS.map((field) => numbersOf(fieldOf(value, field)));
    const labelsOf = (film: number): Record<string, number> => ratingsOf(RATINGS, (rating) => scores[rating][film]);
    subjects.push({
      subject,
      trials: trials.map(({ eeg }, film) => ({ sampleCount: eeg.sampleCount, labels: labelsOf(film) })),
    });
    return { kind: "unread", shape: value.shape };
  };
  const variables = await withSource(path, (source) => readMat(source, inflate, { wants, keep }));
  checkMontage(name, variables.get(VARIABLE));
  if (subjects.length === 0) throw badData(name, "it has no cell DREAMER.Data of people");
  return subjects;
}

async function unpackOnce(path: string, cacheFolder: string): Promise<{ folder: string; subjects: Subjects }> {
  const { size, mtimeMs } = await stat(path);
  const key = createHash("sha256")
    .update(JSON.stringify([CACHE_VERSION, await realpath(path), size, mtimeMs]))
    .digest("hex");
  const folder = join(cacheFolder, `dreamer-${key.slice(0, 16)}`);
  const indexPath = join(folder, "subjects.json");
  const cached = await readFile(indexPath, "utf8")
    .then((text) => subjectsSchema.parse(JSON.parse(text)))
    .catch(() => null);
  if (cached?.every(({ subject }) => existsSync(join(folder, `${subject}.xdf`)))) return { folder, subjects: cached };
  await mkdir(folder, { recursive: true });
  const subjects = await unpack(path, folder);
  await writeAtomically(indexPath, JSON.stringify(subjects));
  return { folder, subjects };
}

/** Katsigiannis and Ramzan (2018): 23 participants and 18 films in one MATLAB file. */
export const dreamerStudy: StudyLayout = {
  name: "DREAMER",
  async recognises(path) {
    const file = await matPath(path);
    if (!file || !isMat(await headOf(file))) return false;
    const listed = await withSource(file, (source) => readMat(source, inflate, { wants: () => false })).catch(
      () => null,
    );
    return listed ? listed.has(VARIABLE) : /dreamer/i.test(basename(file));
  },
  async load(path, { cacheFolder }) {
    const { folder, subjects } = await unpackOnce((await matPath(path)) ?? path, cacheFolder);
    const recordings = subjects.map(({ subject, trials }) => {
      const spans = joinedSpans(
        trials.map((trial) => trial.sampleCount),
        RATE_HZ,
      );
      const films = trials.map(({ labels }, film) => ({
        name: String(film + 1),
        stimulus: `film ${film + 1}`,
        labels,
        span: spans[film],
      }));
      return {
        path: join(folder, `${subject}.xdf`),
        participant: subject,
        trials: films.filter(({ span }) => span.endSec > span.startSec),
      };
    });
    return {
      name: "DREAMER",
      format: "DREAMER",
      recordings,
      scales: scalesOf(RATINGS, 1, 5),
      credit: "DREAMER: Katsigiannis and Ramzan, IEEE Journal of Biomedical and Health Informatics, 2018",
      warnings: [],
    };
  },
};
