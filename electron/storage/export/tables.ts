import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { hasConsented } from "../../../shared/formats/library.ts";
import { csvText } from "../../../shared/formats/text/csv-writer.ts";
import type { StudyData, VisitData } from "../../../shared/protocols/study-data.ts";
import {
  gridOf,
  hasVisitThatShowsGroup,
  type StudyTables,
  TABLE_NAMES,
  tablesOf,
} from "../../../shared/protocols/study-tables.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { checkConsent, PURPOSES } from "../library/consent.ts";
import { addCopies } from "../library/copies.ts";
import { readStudyData, studyAt } from "../library/study-data.ts";
import { summariseQuality } from "../library/summary.ts";

export type TablesOptions = {
  /** What the participants must have consented to. For sharing, dates and typed text are left out. */
  readonly purpose?: "lab" | "share";
};

export type WrittenTables = { readonly outputs: readonly string[]; readonly warnings: readonly string[] };

/** Works out the quality of the recordings that the Library has not summarised yet. */
async function withSummaries(visit: VisitData): Promise<VisitData> {
  const recordings = [];
  for (const recording of visit.recordings)
    recordings.push({
      ...recording,
      summary: recording.summary ?? (await summariseQuality(recording.path).catch(() => undefined)),
    });
  return { ...visit, recordings };
}

export async function readSummarisedStudy(folder: string): Promise<StudyData> {
  const study = await readStudyData(...studyAt(folder));
  const participants = [];
  for (const participant of study.participants) {
    const visits: VisitData[] = [];
    for (const visit of participant.visits) visits.push(await withSummaries(visit));
    participants.push({ ...participant, visits });
  }
  return { ...study, participants };
}

/** The tables of the study in this folder of a library. Anyone without consent is left out, and named in `warnings`. */
export async function readStudyTables(
  folder: string,
  { purpose = "lab" }: TablesOptions = {},
): Promise<StudyTables & Pick<WrittenTables, "warnings">> {
  const study = await readSummarisedStudy(folder);
  const participants = study.participants.filter(({ consent }) => hasConsented(consent, purpose));
  const refused = study.participants.filter((participant) => !participants.includes(participant));
  if (participants.length === 0 && refused.length > 0) checkConsent({ ...refused[0], study: study.name }, purpose);
  const warnings = [
    ...study.warnings,
    ...refused.map(({ code }) => `${code} has not consented to ${PURPOSES[purpose]}, and was left out.`),
  ];
  if (hasVisitThatShowsGroup(study))
    warnings.push(
      "Where the groups have different protocols, trials and answers would show the group. They are left out until the study is unblinded.",
    );
  return { ...tablesOf({ ...study, participants }, purpose === "share"), warnings };
}

/** Writes each table as a CSV file in `out`. */
export async function writeStudyTables(
  folder: string,
  out: string,
  options: TablesOptions & { readonly force?: boolean } = {},
): Promise<WrittenTables> {
  const [library, study] = studyAt(folder);
  const tables = await readStudyTables(folder, options);
  await mkdir(out, { recursive: true });
  const outputs = TABLE_NAMES.map((name) => join(out, `${name}.csv`));
  for (const path of outputs) checkOutput(path, options);
  const copy = { kind: "export", path: resolve(out), date: new Date().toISOString() } as const;
  for (const { subject } of tables.participants)
    await addCopies(library.participantFolder({ study, code: String(subject) }), [copy]);
  for (const [index, name] of TABLE_NAMES.entries()) {
    // A table without rows keeps one column, so that R and pandas can read it.
    await writeAtomically(outputs[index], csvText(tables[name].length > 0 ? gridOf(tables[name]) : [["subject"]]));
  }
  return { outputs, warnings: tables.warnings };
}
