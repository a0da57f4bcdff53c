// The files of a BIDS data set that describe people and sessions: participants.tsv, the sessions files and phenotype/.

import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { JsonObject } from "../../../shared/core/json.ts";
import { type Cell, tsvLine } from "../../../shared/formats/text/csv-writer.ts";
import type { Answer } from "../../../shared/protocols/responses.ts";
import { loggedExclusion, type StudyData, sessionAnswerReader } from "../../../shared/protocols/study-data.ts";
import { answerCell, gridOf, participantRow, type Row, sessionRow } from "../../../shared/protocols/study-tables.ts";
import { writeAtomically } from "../../platform/files.ts";
import { ownerOf } from "../library/consent.ts";
import { STUDY_FILE } from "../library/names.ts";
import { readStudyData, studyAt } from "../library/study-data.ts";
import type { BidsSession, VisitInStudy } from "./bids-names.ts";
import { writeJson } from "./bids-run.ts";

/** `visits` is empty for recordings from outside a library. */
export type ExportedSession = BidsSession & { readonly simulated: boolean; readonly visits: readonly VisitInStudy[] };

type Options = { readonly isShared: boolean; readonly strip?: boolean };

/** Where each recording stands in its study. Undefined for one that is not in a visit of a library. */
export async function visitsOf(inputs: readonly string[]): Promise<(VisitInStudy | undefined)[]> {
  const studies = new Map<string, StudyData>();
  const found: (VisitInStudy | undefined)[] = [];
  for (const input of inputs) {
    const owner = await ownerOf(input);
    const folder = owner ? dirname(owner.folder) : "";
    if (owner && !studies.has(folder) && existsSync(join(folder, STUDY_FILE)))
      studies.set(folder, await readStudyData(...studyAt(folder)));
    const study = studies.get(folder);
    const participant = study?.participants.find(({ code }) => code === owner?.code);
    const visit = participant?.visits.find(({ number }) => number === owner?.visit);
    found.push(study && participant && visit && { study, participant, visit });
  }
  return found;
}

const ID_COLUMNS: Readonly<Record<string, JsonObject>> = {
  participant_id: { Description: "The participant's code." },
  session_id: { Description: "The session: its name in the study's plan, or else the visit's number." },
};

/** The columns of the study's tables that BIDS gets, with what the sidecars say of them. */
const COLUMNS: Readonly<Record<string, JsonObject>> = {
  ...ID_COLUMNS,
  simulated: {
    Description: "Whether any of the recordings came from a simulator.",
    Levels: { yes: "Simulated signal, not from a person", no: "Recorded from a person" },
  },
  group: { Description: 'The group that the participant was allocated to; "blinded" while that is hidden.' },
  feedback: { Description: 'The feedback condition: open, real or sham; "blinded" while that is hidden.' },
  language: { Description: "The language in which the participant took part." },
  visit: { Description: "The number of the participant's visit." },
  protocol: { Description: "The name of the protocol." },
  block_order: { Description: "The counterbalanced blocks, in the order shown." },
  finished: { Description: "Whether the operator finished the visit." },
  planned_trials: { Description: "The number of trials in the protocol, without practice." },
  usable_trials: { Description: "The number of trials that have no fault and are not excluded." },
  usable_signal_share: { Description: "The share of time and electrodes with a usable signal, from 0 to 1." },
  attention_checks: { Description: "The number of attention checks that were answered." },
  failed_attention_checks: { Description: "The number of attention checks that were failed." },
  bad_electrodes: { Description: "The electrodes that the lab has excluded." },
  exclusion_reason: { Description: "Why the lab has excluded this from analysis; n/a if it has not." },
};

/** Writes a table and its sidecar. Columns that would be empty, or that `about` does not describe, are left out. */
async function writeTable(
  stem: string,
  rows: readonly Row[],
  about: Readonly<Record<string, JsonObject>>,
): Promise<void> {
  const [header, ...cells] = gridOf(rows);
  const isKept = header.map(
    (name, column) => Object.hasOwn(about, String(name)) && cells.some((row) => (row[column] ?? "") !== ""),
  );
  const kept = (row: readonly Cell[]): Cell[] =>
    row.filter((_, column) => isKept[column]).map((cell) => (typeof cell === "boolean" ? (cell ? "yes" : "no") : cell));
  await writeAtomically(`${stem}.tsv`, [header, ...cells].map((row) => tsvLine(kept(row))).join(""));
  await writeJson(`${stem}.json`, Object.fromEntries(kept(header).map((name) => [name, about[String(name)]])));
}

const describeAnswer = ({ prompt, name, kind, scale, block, reversed, isFreeText }: Answer): JsonObject => ({
  Description: [
    kind === "score" ? `The score ${name}, with reversed items turned round.` : (prompt ?? name),
    block && `Block: ${block}.`,
    kind === "attention-check" && "This is an attention check.",
    reversed && "The value is as given; the score reverses it.",
    isFreeText && "Typed text.",
  ]
    .filter(Boolean)
    .join(" "),
  Minimum: scale?.[0],
  Maximum: scale?.[1],
});

/**
 * One table for each questionnaire, and `questions` for the other answers outside trials. BIDS wants exactly one row for
 * each participant, so each session has tables of its own. Of two visits in one session, the later answers count.
 */
async function writePhenotype(
  root: string,
  sessions: readonly ExportedSession[],
  { isShared }: Options,
): Promise<void> {
  const studies = new Set(sessions.flatMap(({ visits }) => visits.map(({ study }) => study)));
  const answersOf = sessionAnswerReader(
    [...studies].flatMap(({ participants }) => participants.flatMap(({ visits }) => visits)),
  );
  const hasSeveralSessions = new Set(sessions.map(({ session }) => session)).size > 1;
  const tables = new Map<string, { rows: Map<string, Row>; about: Record<string, JsonObject> }>();
  for (const { subject, session, visits } of sessions) {
    const included = visits.filter(({ visit }) => loggedExclusion(visit) === undefined);
    for (const [name, answer] of (included.length > 0 ? included : visits).flatMap(({ visit }) => [
      ...answersOf(visit),
    ])) {
      const stem = answer.questionnaire?.toLowerCase().replace(/[^a-z\d_]+/g, "") || "questions";
      const file = hasSeveralSessions ? `${stem}_ses-${session}` : stem;
      const table = tables.get(file) ?? { rows: new Map(), about: { ...ID_COLUMNS } };
      const column = Object.hasOwn(ID_COLUMNS, name) ? `rated_${name}` : name;
      table.rows.set(subject, {
        session_id: `ses-${session}`,
        ...table.rows.get(subject),
        [column]: answerCell(answer, isShared),
      });
      table.about[column] = describeAnswer(answer);
      tables.set(file, table);
    }
  }
  if (tables.size > 0) await mkdir(join(root, "phenotype"));
  for (const [file, { rows, about }] of tables) {
    const all = subjectsOf(sessions).map((subject) => ({ participant_id: `sub-${subject}`, ...rows.get(subject) }));
    await writeTable(join(root, "phenotype", file), all, about);
  }
}

const subjectsOf = (sessions: readonly ExportedSession[]): string[] =>
  [...new Set(sessions.map(({ subject }) => subject))].sort();

export async function writeStudyFiles(
  root: string,
  sessions: readonly ExportedSession[],
  options: Options,
): Promise<void> {
  const anySimulated = sessions.some(({ simulated }) => simulated);
  // A typed reason may identify a person, as a note may.
  const stripped = (row: Row): Row =>
    options.strip && row.exclusion_reason ? { ...row, exclusion_reason: "excluded" } : row;
  const participants: Row[] = [];
  for (const subject of subjectsOf(sessions)) {
    const own = sessions.filter((session) => session.subject === subject);
    const known = own.flatMap(({ visits }) => visits).at(0);
    const simulated = anySimulated ? own.some((session) => session.simulated) : undefined;
    participants.push(
      stripped({ participant_id: `sub-${subject}`, ...(known && participantRow(known.participant)), simulated }),
    );
    if (!own.some(({ visits }) => visits.some(({ visit }) => visit.record || visit.exclusions.length > 0))) continue;
    const rows = own.map(({ session, visits }) => {
      const last = visits.at(-1);
      return stripped({
        session_id: `ses-${session}`,
        ...(last && sessionRow(last.study, last.participant, last.visit)),
        group: undefined,
      });
    });
    await writeTable(join(root, `sub-${subject}`, `sub-${subject}_sessions`), rows, COLUMNS);
  }
  await writeTable(join(root, "participants"), participants, COLUMNS);
  await writePhenotype(root, sessions, options);
}
