// Small libraries of made-up recordings, and their tables as rows.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { Library } from "../../electron/storage/library/library.ts";
import { blockAt, eegStream, markerAt, writeBatches } from "./recorded-events.ts";
import { scratchFolder } from "./scratch.ts";
import { CONSENT } from "./visit.ts";

export const STUDY = "Pilot";
export const who = (code: string) => ({ study: STUDY, code });

export const trialAt = (timeSec: number, trial: number, data = {}) =>
  markerAt(timeSec, "trial", { durationSec: 1, data: { trial, labels: { valence: trial }, ...data } });

export const answerAt = (timeSec: number, name: string, value: number | string, data = {}) =>
  markerAt(timeSec, "answer", { data: { name, value, responseTimeSec: 0.5, ...data } });

let recordingCount = 0;

/** Ten seconds with these markers. No two of these recordings are equal. */
export function recordingOf(markers = [trialAt(1, 1), trialAt(3, 2)]) {
  const events = [markerAt(0, `take ${++recordingCount}`), blockAt(eegStream(), 0, 1280), ...markers];
  return writeBatches([eegStream()], [events]).bytes;
}

export async function addVisit(library: Library, code: string, ...recordings: Uint8Array[]) {
  const visit = await library.newVisit(who(code));
  const paths: string[] = [];
  for (const bytes of recordings.length > 0 ? recordings : [recordingOf()]) {
    paths.push(await library.nextRecordingPath(visit));
    writeFileSync(paths.at(-1), bytes);
  }
  return { ...visit, paths };
}

/** A home folder whose library has one visit of each of these participants. */
export async function laptopWith(...codes: string[]) {
  const home = scratchFolder();
  const library = new Library(join(home, "library"));
  await library.createStudy(STUDY);
  for (const code of codes) {
    await library.enrol({ ...who(code), consent: CONSENT });
    await addVisit(library, code);
  }
  return { home, library, folder: library.studyFolder(STUDY) };
}

export const rowsIn = (...path: string[]) =>
  Papa.parse<Record<string, string>>(readFileSync(join(...path), "utf8"), {
    header: true,
    skipEmptyLines: true,
    delimiter: path.at(-1).endsWith(".tsv") ? "\t" : ",",
  }).data;
