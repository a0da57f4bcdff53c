import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { XMLParser } from "fast-xml-parser";
import { messageOf } from "../../../shared/core/errors.ts";
import { GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import type { TimeRange } from "../../../shared/core/recording.ts";
import { channelNames, channelOf, nextStreamId, type StreamInfo } from "../../../shared/core/stream.ts";
import { readEdfHeader } from "../../../shared/formats/edf/header.ts";
import { readTriggers } from "../../../shared/formats/edf/scan.ts";
import { type RecordingFile, withChanges } from "../../../shared/formats/format.ts";
import { decodeText } from "../../../shared/formats/text/encoding.ts";
import { parseNumber } from "../../../shared/formats/text/numbers.ts";
import type { ListedRecording, StudyLayout } from "../../../shared/study/layout.ts";
import type { Exclusion } from "../../../shared/study/study.ts";
import { openRecording } from "../open-recording.ts";
import { entriesOf, ratingsOf, scalesOf, withReadOptions, withSource } from "./dataset-files.ts";

const SESSION_FILE = "session.xml";
const MAX_XML_BYTE_COUNT = 1 << 20;
const RATINGS = ["valence", "arousal", "control", "predictability"];
const RATING_ATTRIBUTES = ["feltVlnc", "feltArsl", "feltCtrl", "feltPred"];
const EMOTIONS: Readonly<Record<number, string>> = {
  0: "neutral",
  1: "anger",
  2: "disgust",
  3: "fear",
  4: "joy",
  5: "sadness",
  6: "surprise",
  11: "amusement",
  12: "anxiety",
};
/** Recorded before and after each clip, and never labelled. */
const BASELINE_SEC = 30;
const NO_TRIAL = "neutral, unrated or without EEG";

const xml = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", processEntities: false });

async function sessionFolders(path: string): Promise<string[]> {
  const folders = await entriesOf((await entriesOf(path, /^Sessions$/i))[0] ?? path, /^\d+$/);
  return [path, ...folders].filter((folder) => existsSync(join(folder, SESSION_FILE)));
}

/** Between the first two events of the `Status` signal, or without them all but the baselines. */
function clipSpan(path: string, warnings: string[]): Promise<TimeRange> {
  return withSource(path, async (source) => {
    const header = await readEdfHeader(source);
    const status = header.signals.find((signal) => /^status$/i.test(signal.label));
    const [start, ...later] = status ? await readTriggers(source, header, status) : [];
    // A pulse on a line that rests above 0 shows as two events.
    const end = later.find((trigger) => trigger.timeSec > start.timeSec + 1);
    if (end) return { startSec: start.timeSec, endSec: end.timeSec };
    const endSec = header.recordCount * header.recordSec - BASELINE_SEC;
    if (endSec <= BASELINE_SEC) throw new Error(`"${source.name}" has no triggers that bound its clip.`);
    warnings.push(`"${source.name}" has no triggers that bound its clip, so ${BASELINE_SEC} s were cut from each end.`);
    return { startSec: BASELINE_SEC, endSec };
  });
}

/** The folder's trial, or the reason why it has none. */
async function describe(folder: string, warnings: string[]): Promise<ListedRecording | Exclusion> {
  let participant = "";
  try {
    const bytes = await withSource(join(folder, SESSION_FILE), (source) => source.read(0, MAX_XML_BYTE_COUNT));
    const { session = {} } = xml.parse(decodeText(bytes));
    participant = String(session.subject?.id ?? "");
    const numberOf = (attribute: string): number => parseNumber(String(session[attribute] ?? ""));
    const ratings = ratingsOf(RATINGS, (rating) => numberOf(RATING_ATTRIBUTES[rating]));
    const [path] = await entriesOf(folder, /\.bdf$/i);
    if (!path || numberOf("isStim") === 0 || Object.keys(ratings).length === 0)
      return { participant, trial: basename(folder), reason: NO_TRIAL };
    if (session.subject?.id === undefined) throw new Error(`Its ${SESSION_FILE} names no subject.`);
    const emotion = EMOTIONS[numberOf("feltEmo")];
    const trial = {
      name: basename(folder),
      stimulus: session.mediaFile && String(session.mediaFile),
      labels: emotion ? { ...ratings, emotion } : ratings,
      span: await clipSpan(path, warnings),
    };
    return { path, participant, trials: [trial] };
  } catch (error) {
    warnings.push(`Session ${basename(folder)} was left out. ${messageOf(error)}`);
    return { participant, trial: basename(folder), reason: messageOf(error) };
  }
}

/** Adds lead II as an ECG. EXG1 is under the right collarbone, and EXG3 on the left of the abdomen. */
function withEcg(file: RecordingFile): RecordingFile {
  const placesIn = (stream: StreamInfo): number[] => ["EXG1", "EXG3"].map((name) => channelNames(stream).indexOf(name));
  const source = file.streams.find((stream) => !placesIn(stream).includes(-1));
  if (!source) return file;
  const [right, left] = placesIn(source);
  const id = nextStreamId(file.streams, "ecg");
  const channels = [{ name: "EXG3-EXG1", unit: source.channels[left].unit }];
  return withChanges(file, {
    streams: [...file.streams, { id, kind: "ecg", rateHz: source.rateHz, channels }],
    async *read(range) {
      for await (const event of file.read(range)) {
        yield event;
        if (event.kind !== "samples" || event.streamId !== source.id) continue;
        const reference = channelOf(event, right);
        yield { ...event, streamId: id, values: channelOf(event, left).map((value, at) => value - reference[at]) };
      }
    },
  });
}

/** Soleymani et al. (2012): a folder for each trial, with a BioSemi file and its ratings in XML. */
export const mahnobStudy: StudyLayout = {
  name: "MAHNOB-HCI",
  recognises: async (path) => (await sessionFolders(path)).length > 0,
  async load(path) {
    const folders = await sessionFolders(path);
    const recordings: ListedRecording[] = [];
    const warnings: string[] = [];
    const exclusions: Exclusion[] = [];
    for (const folder of folders) {
      const found = await describe(folder, warnings);
      if ("reason" in found) exclusions.push(found);
      else recordings.push(found);
    }
    const noTrialCount = exclusions.filter(({ reason }) => reason === NO_TRIAL).length;
    if (noTrialCount > 0)
      warnings.push(`${noTrialCount} of ${folders.length} sessions are ${NO_TRIAL}, and were left out.`);
    const scales = scalesOf(RATINGS, 1, 9);
    const credit = "MAHNOB-HCI: Soleymani et al., IEEE Transactions on Affective Computing, 2012";
    return { name: "MAHNOB-HCI", format: "MAHNOB-HCI", recordings, exclusions, scales, credit, warnings };
  },
  open: async ({ path }, read) =>
    withReadOptions(withEcg(await openRecording(path)), { ...read, channels: read.channels ?? GENEVA_CHANNELS }),
};
