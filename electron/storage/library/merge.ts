// Merges another library into this one. The other library is only read. docs/library.md gives the rules.
import { existsSync } from "node:fs";
import { realpath } from "node:fs/promises";
import { basename, extname, join, resolve, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import {
  type Consent,
  hasConsented,
  type StoredParticipant,
  type WithdrawalRecord,
} from "../../../shared/formats/library.ts";
import type { Collision, Enrolled, MergeDecision, MergeResult } from "../../../shared/formats/merge.ts";
import { sessionNamesOf } from "../../../shared/protocols/study-plan.ts";
import { stemOf } from "../../platform/files.ts";
import {
  type Assignment,
  changeAssignment,
  haveSameGroups,
  readAssignment,
  readStudyPlan,
  saveStudyPlan,
} from "../protocols/study-plans.ts";
import { updateConsentCopies } from "./continuations.ts";
import { addCopies, copyKey, listCopies } from "./copies.ts";
import { linesNotIn, mergeIntoLog, participantLogPath, readLog } from "./exclusions.ts";
import { lineageOf } from "./identity.ts";
import { freePath, Library, type Who } from "./library.ts";
import {
  copyOtherFiles,
  copyRecording,
  counterpartOf,
  hashedRecordingsIn,
  type MergeRun,
  mergeVisits,
  updateRecording,
} from "./merge-visits.ts";
import {
  COPIES_FILE,
  checkCode,
  EXCLUSIONS_FILE,
  LIBRARY_FILE,
  PARTICIPANT_FILE,
  STUDY_FILE,
  UNFILED_FOLDER,
  visitNumberOf,
} from "./names.ts";
import { hashesOf, identitiesOf } from "./owners.ts";
import { isSameWithdrawal, withdraw } from "./withdrawal.ts";

export type MergeRequest = {
  /** The folder of another library, of a home folder that holds one, or of one of its studies. */
  readonly from: string;
  readonly into: string;
  /** The models and caches here are cleared of anyone whose withdrawal the merge carries over. */
  readonly homeFolder: string;
  /** By `study/code`, or by the code alone, as the other library has it. */
  readonly decisions?: Readonly<Record<string, MergeDecision>>;
  readonly isPreview?: boolean;
};

type Libraries = { readonly source: Library; readonly target: Library };
type Person = Who & { readonly identities: readonly string[] };

/** What is to be done with one study. Nothing is written until every study has been looked at. */
type StudyMerge = {
  readonly study: string;
  readonly withdrawals: readonly WithdrawalRecord[];
  readonly leaving: readonly Who[];
  readonly pairs: readonly { readonly theirs: Person; readonly who: Who; readonly isNew: boolean }[];
  readonly collisions: readonly Collision[];
};

const badMerge = (problem: string, remedy: string): UserError => new UserError("bad-merge", { problem, remedy });

async function sourceAt(folder: string, target: Library): Promise<{ source: Library; onlyStudy?: string }> {
  const path = await realpath(folder);
  const isStudy = existsSync(join(path, STUDY_FILE));
  const root = isStudy
    ? resolve(path, "..")
    : [path, join(path, "library")].find((each) => existsSync(join(each, LIBRARY_FILE)));
  if (!root)
    throw badMerge(
      `"${folder}" is not a library.`,
      `Choose the folder that holds ${LIBRARY_FILE}, or one study's folder.`,
    );
  const own = await realpath(target.folder).catch(() => target.folder);
  if (root === own || (path + sep).startsWith(own + sep))
    throw badMerge(`"${folder}" is this library, or lies inside it.`, "Choose the copy of another laptop's library.");
  const source = new Library(root);
  // This refuses a library of a newer release.
  await source.station();
  return { source, onlyStudy: isStudy ? basename(path) : undefined };
}

/** A participant whose file cannot be read could be merged twice, or miss their withdrawal, so that stops the merge. */
const studiesOf = (library: Library): ReturnType<Library["studies"]> =>
  library.studies((error) => {
    throw error;
  });

async function peopleOf(library: Library, study: string): Promise<Person[]> {
  const { participants = [] } = (await studiesOf(library)).find(({ name }) => name === study) ?? {};
  return Promise.all(
    participants.map(async ({ code }) => ({ study, code, identities: await identitiesOf(library, { study, code }) })),
  );
}

const overlap = (a: readonly string[] = [], b: readonly string[] = []): boolean => a.some((each) => b.includes(each));

async function describe(library: Library, who: Who): Promise<Enrolled> {
  const [{ consent }, visits] = [await library.participant(who), await library.visits(who)];
  return { consentDate: consent.date, visitCount: visits.length };
}

async function planStudy(
  { source, target }: Libraries,
  study: string,
  decide: (who: Who) => MergeDecision | undefined,
  notes: string[],
): Promise<StudyMerge> {
  const [theirPlan, ourPlan] = [await readStudyPlan(source, study), await readStudyPlan(target, study)];
  if (theirPlan && ourPlan && !haveSameGroups(theirPlan, ourPlan)) {
    throw badMerge(
      `The two libraries plan "${study}" with different groups or blinding, so nothing was merged.`,
      "If they are different studies, rename the study's folder in the other library. Otherwise correct one plan.",
    );
  }
  if (theirPlan && ourPlan && !isDeepStrictEqual(sessionNamesOf(theirPlan), sessionNamesOf(ourPlan)))
    notes.push(`The other library's plan for "${study}" has other sessions. This library's plan is kept.`);
  const [theirWithdrawals, ourWithdrawals] = [
    (await source.storedStudy(study)).withdrawals,
    (await target.storedStudy(study)).withdrawals,
  ];
  const unmatched = [...ourWithdrawals];
  const withdrawals = theirWithdrawals.filter((record) => {
    const index = unmatched.findIndex((own) => isSameWithdrawal(own, record));
    return index < 0 || unmatched.splice(index, 1).length === 0;
  });
  for (const { date } of withdrawals.filter(({ identities }) => !identities))
    notes.push(
      `Someone withdrew from "${study}" on ${date}, and the other library does not know who. If they are here too, withdraw them.`,
    );
  const hasWithdrawn = ({ identities }: Person): boolean =>
    [...theirWithdrawals, ...ourWithdrawals].some((record) => overlap(record.identities, identities));
  const [theirPeople, ourPeople] = [await peopleOf(source, study), await peopleOf(target, study)];
  const pairs: StudyMerge["pairs"][number][] = [];
  const collisions: Collision[] = [];
  const taken = new Set([...ourPeople, ...theirPeople].map(({ code }) => code.toLowerCase()));
  const isFree = (code: string): Promise<boolean> =>
    target.requireFreeCode({ study, code }).then(
      () => true,
      () => false,
    );

  for (const theirs of theirPeople) {
    const known = ourPeople.find(({ identities }) => overlap(identities, theirs.identities));
    const namesake = ourPeople.find(({ code }) => code.toLowerCase() === theirs.code.toLowerCase());
    const decision = decide(theirs);
    if (hasWithdrawn(theirs) || (known && hasWithdrawn(known))) {
      notes.push(
        `${theirs.code} of "${study}" has withdrawn, and is not copied. Withdraw them in the other library too.`,
      );
    } else if (decision === "skip") notes.push(`${theirs.code} of "${study}" is left out, as you decided.`);
    else if (known) pairs.push({ theirs, who: known, isNew: false });
    else if (typeof decision === "object") {
      const who = { study, code: checkCode(decision.rename) };
      if (taken.has(who.code.toLowerCase()) || !(await isFree(who.code)))
        throw badMerge(`${theirs.code} cannot become ${who.code}, which is or was in use.`, "Choose another code.");
      taken.add(who.code.toLowerCase());
      pairs.push({ theirs, who, isNew: true });
    } else if (await isFree(theirs.code)) pairs.push({ theirs, who: theirs, isNew: true });
    else if (decision === "same" && namesake && !hasWithdrawn(namesake))
      pairs.push({ theirs, who: namesake, isNew: false });
    else {
      let letter = 1;
      const suggested = (): string =>
        `${String.fromCharCode(65 + (letter % 26)).repeat(1 + Math.floor(letter / 26))}-${theirs.code.slice(-12)}`;
      while (taken.has(suggested().toLowerCase()) || !(await isFree(suggested()))) letter++;
      const here = namesake && !hasWithdrawn(namesake) ? await describe(target, namesake) : undefined;
      collisions.push({ study, code: theirs.code, here, there: await describe(source, theirs), freeCode: suggested() });
    }
  }
  return {
    study,
    withdrawals,
    leaving: ourPeople.filter(hasWithdrawn).map(({ code }) => ({ study, code })),
    pairs,
    collisions,
  };
}

/** The consent that was entered last. If that is unknown and the forms are of one day, only what both allow. */
function laterConsent(
  ours: StoredParticipant,
  theirs: StoredParticipant,
): Pick<StoredParticipant, "consent" | "consentEnteredAt"> {
  const [a, b] =
    ours.consentEnteredAt && theirs.consentEnteredAt
      ? [ours.consentEnteredAt, theirs.consentEnteredAt]
      : [ours.consent.date, theirs.consent.date];
  // Version 1 did not note when consent was entered, so an entry that has a time came after any of version 1.
  const hasLaterEntry = (one: StoredParticipant, other: StoredParticipant): boolean =>
    a === b && !!one.consentEnteredAt && !other.consentEnteredAt;
  if (b > a || hasLaterEntry(theirs, ours)) return theirs;
  if (a > b || hasLaterEntry(ours, theirs) || isDeepStrictEqual(ours.consent, theirs.consent)) return ours;
  const both = (purpose: "record" | "lab" | "train" | "share"): boolean =>
    hasConsented(ours.consent, purpose) && hasConsented(theirs.consent, purpose);
  const consent: Consent = { ...ours.consent, record: both("record"), train: both("train"), share: both("share") };
  return {
    consent: hasConsented(consent, "lab") === both("lab") ? consent : { ...consent, lab: both("lab") },
    consentEnteredAt: ours.consentEnteredAt,
  };
}

const union = (a: readonly string[] = [], b: readonly string[] = []): string[] => [...new Set([...a, ...b])];

async function mergeAssignment(run: MergeRun, { source, target }: Libraries, theirs: Who, who: Who): Promise<void> {
  const [their, our] = [await readAssignment(source, theirs), await readAssignment(target, who)];
  if (their.allocation && our.allocation && their.allocation.group !== our.allocation.group)
    run.notes.push(
      `${who.code} was allocated on both laptops, to different groups. This library's group is kept. Consider excluding them.`,
    );
  const allocation = our.allocation ?? their.allocation;
  const unblinded = our.allocation?.unblinded ?? their.allocation?.unblinded;
  const merged: Assignment = {
    allocation: allocation && { ...allocation, unblinded },
    language: our.language ?? their.language,
  };
  if (!run.isPreview) await changeAssignment(target, who, merged);
}

/** A saved analysis on the other laptop cannot be deleted from here, so it is listed as an export. */
async function mergeCopies(from: string, to: string): Promise<void> {
  const known = new Set((await listCopies(to)).map(copyKey));
  const added = (await listCopies(from)).filter((copy) => !known.has(copyKey(copy)));
  await addCopies(
    to,
    added.map((copy) => (copy.kind === "result" ? { ...copy, kind: "export" } : copy)),
  );
}

async function mergeParticipant(
  run: MergeRun,
  libraries: Libraries,
  { theirs, who, isNew }: StudyMerge["pairs"][number],
  homeFolder: string,
): Promise<void> {
  const { source, target } = libraries;
  const [from, to] = [source.participantFolder(theirs), target.participantFolder(who)];
  const their = await source.storedParticipant(theirs);
  if (isNew) run.counts.participants++;
  if (isNew && !run.isPreview)
    await target.addParticipant(who, { ...their, otherIds: theirs.identities.filter((id) => id !== their.id) });
  const our = isNew ? their : await target.storedParticipant(who);
  if (!isNew) {
    const { consent, consentEnteredAt } = laterConsent(our, their);
    if (!isDeepStrictEqual(consent, our.consent)) run.counts.consents++;
    await mergeAssignment(run, libraries, theirs, who);
    if (!run.isPreview) {
      const otherIds = union(our.otherIds, theirs.identities).filter((id) => id !== our.id);
      await target.updateParticipant(who, () => ({
        consent,
        consentEnteredAt,
        otherIds,
        exclusions: union(our.exclusions, their.exclusions),
      }));
      await updateConsentCopies(target, who, homeFolder);
    }
  }
  if (!isNew && overlap(their.movedRecordings, await hashesOf(target, who)))
    run.notes.push(
      `The other library has filed a recording of ${who.code} under someone else. It is still theirs here, so check their visits.`,
    );
  const unwanted = new Set(isNew ? [] : union(our.deletedRecordings, our.movedRecordings));
  const numbers = await mergeVisits(run, { library: source, who: theirs }, { library: target, who, unwanted });
  const lines = (await readLog(participantLogPath(from))).flatMap((line) =>
    line.visit === undefined ? line : numbers.has(line.visit) ? { ...line, visit: numbers.get(line.visit) } : [],
  );
  run.counts.exclusions += (await linesNotIn(participantLogPath(to), lines)).length;
  for (const loose of await hashedRecordingsIn(from)) {
    const own = await counterpartOf(loose, await hashedRecordingsIn(to));
    if (own) await updateRecording(run, loose, own);
    else if (!unwanted.has(loose.hash))
      await copyRecording(run, loose.filedPath, freePath(to, stemOf(loose.filedPath), extname(loose.path)));
  }
  if (run.isPreview) return;
  await mergeIntoLog(participantLogPath(to), lines);
  await mergeCopies(from, to);
  await copyOtherFiles(
    from,
    to,
    (name) => [PARTICIPANT_FILE, COPIES_FILE, EXCLUSIONS_FILE].includes(name) || visitNumberOf(name) !== undefined,
  );
  // The other library stays as it is, so a later withdrawal has to name it.
  const original = { kind: "library", path: from, date: new Date().toISOString() } as const;
  if (!(await listCopies(to)).some(({ path }) => path === from)) await addCopies(to, [original]);
}

async function mergeUnfiled(
  run: MergeRun,
  { source, target }: Libraries,
  withdrawn: ReadonlySet<string>,
): Promise<void> {
  const unfiled = await hashedRecordingsIn(join(source.folder, UNFILED_FOLDER));
  if (unfiled.length === 0) return;
  const known = new Set(withdrawn);
  for (const who of (await target.studies()).flatMap(({ participants }) => participants))
    for (const hash of await hashesOf(target, who)) known.add(hash);
  for (const theirs of unfiled) {
    const own = await counterpartOf(theirs, await hashedRecordingsIn(join(target.folder, UNFILED_FOLDER)));
    if (known.has(theirs.hash) || (await lineageOf(theirs.path)).some((hash) => withdrawn.has(hash))) continue;
    if (own) await updateRecording(run, theirs, own);
    else {
      const name = stemOf(theirs.filedPath);
      const path = run.isPreview
        ? freePath(target.folder, name, ".xdf")
        : await target.unfiledPath(name, extname(theirs.path));
      await copyRecording(run, theirs.filedPath, path);
    }
  }
  if (!run.isPreview) await mergeCopies(source.folder, target.folder);
}

/** Merges everyone but the participants whose codes collide and have no decision. Those are returned. */
export async function mergeLibraries(
  { from, into, homeFolder, decisions = {}, isPreview = false }: MergeRequest,
  report?: ReportProgress,
): Promise<MergeResult> {
  const target = new Library(into);
  const { source, onlyStudy } = await sourceAt(from, target);
  const libraries = { source, target };
  const run: MergeRun = {
    isPreview,
    counts: { participants: 0, visits: 0, recordings: 0, exclusions: 0, consents: 0 },
    notes: [],
  };
  const unused = new Set(Object.keys(decisions));
  function decide({ study, code }: Who): MergeDecision | undefined {
    const key = [`${study}/${code}`, code].find((each) => Object.hasOwn(decisions, each));
    unused.delete(key ?? "");
    return key === undefined ? undefined : decisions[key];
  }
  const merges: StudyMerge[] = [];
  for (const { name } of await studiesOf(source))
    if ((onlyStudy ?? name) === name) merges.push(await planStudy(libraries, name, decide, run.notes));
  if (unused.size > 0)
    throw badMerge(
      `The other library has no participant ${[...unused].join(", ")}.`,
      "Give each code as the other library has it.",
    );

  const unreachable: string[] = [];
  const pairs = merges.flatMap((merge) => merge.pairs);
  for (const { study, withdrawals, leaving } of merges) {
    const plan = (await readStudyPlan(target, study)) ? undefined : await readStudyPlan(source, study);
    if (plan)
      run.notes.push(
        `The plan of "${study}" is copied too. To run its visits here, open the study's file, which holds the protocols.`,
      );
    if (isPreview) continue;
    await target.createStudy(study);
    if (plan) await saveStudyPlan(target, study, plan);
    await target.updateStudy(study, (stored) => ({ withdrawals: [...stored.withdrawals, ...withdrawals] }));
    for (const who of leaving)
      unreachable.push(...(await withdraw(target, who, homeFolder)).unreachable.map(({ path }) => path));
  }
  for (const [index, pair] of pairs.entries()) {
    report?.({ label: pair.theirs.code, doneShare: index / pairs.length });
    await mergeParticipant(run, libraries, pair, homeFolder);
  }
  if (onlyStudy === undefined) {
    const stored = await Promise.all(
      [source, target].flatMap((library) => merges.map(({ study }) => library.storedStudy(study))),
    );
    await mergeUnfiled(
      run,
      libraries,
      new Set(stored.flatMap(({ withdrawals }) => withdrawals.flatMap(({ identities = [] }) => identities))),
    );
  }
  return {
    added: run.counts,
    withdrawn: merges.flatMap(({ leaving }) => leaving),
    collisions: merges.flatMap(({ collisions }) => collisions),
    notes: [
      ...run.notes,
      ...unreachable.map((path) => `Remove "${path}" yourself. It holds the data of someone who has withdrawn.`),
    ],
  };
}
