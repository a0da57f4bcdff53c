import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, realpath, rm } from "node:fs/promises";
import { basename, join, resolve, sep } from "node:path";
import { fromProblem, toProblem, UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { DESCRIPTION_FILE, datasetDescription, readmeText } from "../../../shared/formats/bids/descriptions.ts";
import { tsvLine } from "../../../shared/formats/text/csv-writer.ts";
import { designOfVisit } from "../../../shared/protocols/study-data.ts";
import { BLINDED } from "../../../shared/protocols/study-plan.ts";
import { showsGroup } from "../../../shared/protocols/study-tables.ts";
import { PARTIAL_SUFFIX, renameWithRetries, writeAtomically } from "../../platform/files.ts";
import { withPartial } from "../../platform/partial-files.ts";
import { appVersion } from "../../platform/paths.ts";
import { ownerOf } from "../library/consent.ts";
import { noteCopy } from "../library/copies.ts";
import { badElectrodesOf } from "../library/exclusions.ts";
import { requireConsent } from "../library/owners.ts";
import { type BidsSession, bidsLabel, bidsSessionsOf, type VisitInStudy } from "./bids-names.ts";
import { type Scan, writeJson, writeRuns } from "./bids-run.ts";
import { visitsOf, writeStudyFiles } from "./bids-study.ts";
import { listInputs, withExportable } from "./inputs.ts";
import type { ExportRequest, ExportResult } from "./job.ts";

type SessionFiles = BidsSession & {
  readonly scans: Scan[];
  readonly visits: VisitInStudy[];
  runCount: number;
  simulated: boolean;
};

const sessionFolder = ({ subject, session }: BidsSession): string => join(`sub-${subject}`, `ses-${session}`);

/** The participant's folder, from the path `sub-…/ses-…/eeg/<file>`. That folder holds their events and ratings too. */
const subjectFolderOf = (eegPath: string): string => resolve(eegPath, "../../..");

/** With `force`, only a BIDS data set is replaced, and never one that holds the inputs. */
async function checkFolder(folder: string, inputs: readonly string[], force: boolean | undefined): Promise<void> {
  if (!existsSync(folder) || (await readdir(folder)).length === 0) return;
  const refusal = (problem: string, remedy: string): UserError =>
    new UserError("exists", { problem: `"${folder}" ${problem}.`, remedy });
  if (!existsSync(join(folder, DESCRIPTION_FILE)))
    throw refusal("already exists, and is not a BIDS data set", "Choose a new or empty folder.");
  if (!force)
    throw refusal(
      "already exists",
      "Choose a new or empty folder, or replace the whole data set from the command line (--force).",
    );
  const inside = (await realpath(folder)) + sep;
  for (const input of inputs) {
    if ((await realpath(input)).startsWith(inside))
      throw refusal("holds the recordings themselves", "Choose another folder.");
  }
}

async function writeSummaries(
  root: string,
  name: string,
  sessions: readonly SessionFiles[],
  { purpose, strip }: ExportRequest,
): Promise<void> {
  for (const session of sessions) {
    const rows = [["filename", "acq_time"], ...session.scans.map((scan) => [scan.filename, scan.acquiredAt])];
    const path = join(root, sessionFolder(session), `sub-${session.subject}_ses-${session.session}_scans.tsv`);
    await writeAtomically(path, rows.map(tsvLine).join(""));
  }
  const simulated = sessions.some((session) => session.simulated);
  const isShared = purpose === "share";
  await writeStudyFiles(root, sessions, { isShared, strip });
  await writeAtomically(join(root, "README"), readmeText(name, simulated, isShared));
  await writeJson(join(root, DESCRIPTION_FILE), datasetDescription(name, appVersion(), simulated));
}

/** Leaves out the recordings of people who have not consented, unless that is all of them. */
async function consenting(
  inputs: readonly string[],
  purpose: "lab" | "share",
): Promise<{ allowed: string[]; failures: ExportResult["failures"] }> {
  const outcomes = await Promise.all(inputs.map((input) => requireConsent(input, purpose).then(() => null, toProblem)));
  const failures = outcomes.flatMap((problem, index) => (problem ? [{ input: inputs[index], problem }] : []));
  if (failures.length > 0 && failures.length === inputs.length) throw fromProblem(failures[0].problem);
  return { allowed: inputs.filter((_, index) => !outcomes[index]), failures };
}

async function writeDataset(
  root: string,
  inputs: readonly string[],
  request: ExportRequest,
  report: ReportProgress,
): Promise<Pick<ExportResult, "exported" | "warnings">> {
  const visits = await visitsOf(inputs);
  const inputSessions = await bidsSessionsOf(inputs, request.subject, visits);
  const task = bidsLabel(request.task ?? "emotion");
  const sessions = new Map<string, SessionFiles>();
  const exported: ExportResult["exported"][number][] = [];
  const warnings = request.mainsHz
    ? []
    : ["The mains frequency was not given (--mains 50 or 60), so the data set says n/a."];
  if (visits.some((found) => found && showsGroup(found.study, found.participant, found.visit)))
    warnings.push(
      "The groups have different protocols, so the events show who is in which group. Keep this data set from anyone who must stay blinded.",
    );
  for (const [index, input] of inputs.entries()) {
    report({ label: basename(input), doneShare: index / inputs.length });
    const folder = sessionFolder(inputSessions[index]);
    const session = sessions.get(folder) ?? {
      ...inputSessions[index],
      scans: [],
      visits: [],
      runCount: 0,
      simulated: false,
    };
    sessions.set(folder, session);
    const firstRun = session.runCount + 1;
    const found = visits[index];
    if (found && !session.visits.some(({ visit }) => visit === found.visit)) session.visits.push(found);
    const feedback = found && designOfVisit(found.participant.design, found.visit.number)?.feedback;
    const reasons = [...(await badElectrodesOf(input))];
    const settings = {
      ...inputSessions[index],
      task,
      mainsHz: request.mainsHz,
      firstRun,
      feedback: feedback === BLINDED ? undefined : feedback,
      badElectrodes: new Map(reasons.map(([name, reason]) => [name, request.strip ? "marked as bad" : reason])),
    };
    const written = await withExportable(input, request, (recording) =>
      writeRuns(recording, join(root, folder), settings),
    );
    session.scans.push(...written.scans);
    session.runCount += written.runCount;
    session.simulated ||= written.simulated;
    exported.push({ input, output: join(request.folder, folder, written.scans[0].filename) });
    warnings.push(...written.warnings.map((warning) => `${basename(input)}: ${warning}`));
  }
  await writeSummaries(
    root,
    (await ownerOf(inputs[0]))?.study ?? basename(resolve(request.folder)),
    [...sessions.values()],
    request,
  );
  return { exported, warnings };
}

/** Writes a BIDS data set beside its folder and then moves it there, so that it appears whole or not at all. */
export async function exportBids(asked: ExportRequest, report: ReportProgress): Promise<ExportResult> {
  const request = { ...asked, purpose: asked.purpose ?? "share" };
  const inputs = await listInputs(request.inputs);
  await checkFolder(request.folder, inputs, request.force);
  const { allowed, failures } = await consenting(inputs, request.purpose);
  const folder = existsSync(request.folder) ? await realpath(request.folder) : resolve(request.folder);
  return withPartial(folder, async (fresh) => {
    await mkdir(fresh, { recursive: true });
    const { exported, warnings } = await writeDataset(fresh, allowed, request, report);
    // Another export may have filled the folder meanwhile.
    await checkFolder(request.folder, inputs, request.force);
    for (const { input, output } of exported) await noteCopy(input, subjectFolderOf(output));
    await replaceFolder(folder, fresh);
    return { outputs: [request.folder], exported, warnings, failures };
  });
}

/** If the new folder cannot be moved into place, the old one is put back. */
async function replaceFolder(folder: string, fresh: string): Promise<void> {
  const old = `${folder}.old-${randomBytes(4).toString("hex")}${PARTIAL_SUFFIX}`;
  if (existsSync(folder)) await renameWithRetries(folder, old);
  try {
    await renameWithRetries(fresh, folder);
  } catch (error) {
    if (existsSync(old)) await renameWithRetries(old, folder);
    throw error;
  }
  await rm(old, { recursive: true, force: true, maxRetries: 5 });
}
