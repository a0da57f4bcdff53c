import type { UnfinishedVisit } from "../../../shared/contract/areas/experiment.ts";
import { type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { deriveSeed } from "../../../shared/core/random.ts";
import { withBlockOrder } from "../../../shared/protocols/allocation.ts";
import { languageChoices, languageOf } from "../../../shared/protocols/languages/index.ts";
import type { Language } from "../../../shared/protocols/languages/language.ts";
import { runStepsOf } from "../../../shared/protocols/neurofeedback.ts";
import { filesOf, isMainTrial, mediaFilesOf, planProtocol } from "../../../shared/protocols/plan.ts";
import { freshProgress, type ProtocolProgress } from "../../../shared/protocols/progress.ts";
import type { Protocol } from "../../../shared/protocols/schema.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import { checkConsent } from "../../storage/library/consent.ts";
import type { Library, Who } from "../../storage/library/library.ts";
import { requireStimuli, type StimulusCheck } from "../../storage/protocols/stimuli.ts";
import type { ProtocolStore } from "../../storage/protocols/store.ts";
import { changeAssignment, readAssignment, readStudyPlan } from "../../storage/protocols/study-plans.ts";
import {
  listVisits,
  readProgress,
  readVisit,
  type StoredVisit,
  saveVisit,
  withProgress,
} from "../../storage/protocols/visits.ts";
import { openingBlinding } from "./blinding.ts";
import { plannedSession } from "./plan-handlers.ts";

export type OpenedVisit = StoredVisit & {
  readonly progress: ProtocolProgress;
  readonly stimuli: StimulusCheck["found"];
  /** The visits that the study had when this one opened. A sham replays feedback from them. */
  readonly studyVisits: readonly StoredVisit[];
};

type VisitRequest = Who & {
  readonly protocolId?: string;
  readonly session?: string;
  readonly language?: string;
  readonly seed?: number;
  readonly exclusions?: string[];
  readonly mediaSec: Record<string, number>;
};

/** The language that was asked for. Otherwise the participant's or the plan's, if the protocol can be shown in it. */
async function chooseLanguage(library: Library, protocol: Protocol, request: VisitRequest): Promise<Language> {
  const codes = languageChoices(protocol).map(({ code }) => code);
  const usual =
    request.language ??
    (await readAssignment(library, request)).language ??
    (await readStudyPlan(library, request.study))?.language;
  const code = codes.find((known) => known === usual);
  if (code || !request.language) return languageOf(protocol, code);
  throw new UserError("no-such-language", {
    problem: `The protocol "${protocol.name}" has no translation into "${request.language}".`,
    remedy: `Choose one of ${codes.join(", ")}, or add the language in the protocol's editor.`,
  });
}

/** Makes every random choice and stores it, so that a visit goes on in the same order whatever happens. */
export async function beginVisit(
  library: Library,
  protocols: ProtocolStore,
  request: VisitRequest,
): Promise<OpenedVisit> {
  const { study, code } = request;
  const { protocolId, session, blockSets } =
    request.protocolId !== undefined && request.session === undefined
      ? { protocolId: request.protocolId, session: undefined, blockSets: [] }
      : await plannedSession(library, protocols, request);
  const { protocol, folder } = await protocols.open(protocolId);
  const stimuli = await requireStimuli(folder, mediaFilesOf(protocol));
  const participant = await library.participant(request);
  checkConsent(participant, "record");
  const excludedTags = request.exclusions ?? [...participant.exclusions];
  // Exclusions that leave nothing to show are refused before a visit's folder is made.
  planProtocol(protocol, { seed: 0, excludedTags });
  if (request.exclusions) await library.changeConsent({ ...participant, exclusions: excludedTags });
  const number = ((await library.visits(request)).at(-1)?.number ?? 0) + 1;
  const seed = request.seed ?? deriveSeed(0, study, code, number);
  const plan = planProtocol(withBlockOrder(protocol, blockSets), { seed, excludedTags });
  const language = await chooseLanguage(library, protocol, request);
  if (request.language) await changeAssignment(library, request, { language: request.language });
  const blinding = await openingBlinding(
    library,
    request,
    runStepsOf(plan).some(({ blinded }) => blinded),
  );
  const studyVisits = await listVisits(library, study);
  const earlier = studyVisits.filter(({ place }) => place.code === code).map(({ record }) => record);
  const place = await library.newVisit(request);
  const media = [...stimuli].map(
    ([file, { sha256 }]) => [file, { sha256, durationSec: request.mediaSec[file] }] as const,
  );
  const record: VisitRecord = {
    startedAt: new Date().toISOString(),
    closed: false,
    simulated: false,
    stage: "fit",
    protocol: {
      id: protocolId,
      name: protocol.name,
      normScale: protocol.normScale,
      training: protocol.training,
    },
    session,
    language,
    blockOrder: blockSets.length > 0 ? blockSets.flat() : undefined,
    seed,
    excludedTags,
    stoppedOn: earlier.at(-1)?.stoppedOn,
    plan: [...plan],
    media: Object.fromEntries(media),
    gateOverrides: [],
    checks: null,
    baseline: null,
    modelId: null,
    feedback: [],
    feedbackGoal: earlier.at(-1)?.feedbackGoal ?? earlier.at(-1)?.feedback.at(-1)?.goal,
    blinding,
  };
  await saveVisit(place, record);
  return { place, record, progress: freshProgress(plan), stimuli, studyVisits };
}

async function findVisit(library: Library, wanted: Who & { number: number }): Promise<StoredVisit> {
  const place = (await library.visits(wanted)).find(({ number }) => number === wanted.number);
  const record = place && (await readVisit(place));
  if (!place || !record) {
    throw new UserError("not-found", {
      problem: `${wanted.code} has no guided visit ${wanted.number}.`,
      remedy: "Begin a new one.",
    });
  }
  return { place, record };
}

export async function closeVisit(library: Library, wanted: Who & { number: number }): Promise<void> {
  const { place, record } = await findVisit(library, wanted);
  await saveVisit(place, { ...record, closed: true });
}

export async function reopenVisit(
  library: Library,
  protocols: ProtocolStore,
  wanted: Who & { number: number },
): Promise<OpenedVisit> {
  checkConsent(await library.participant(wanted), "record");
  const { place, record } = await findVisit(library, wanted);
  const stimuli = await requireStimuli((await protocols.open(record.protocol.id)).folder, filesOf(record.plan));
  const changed = [...stimuli].find(([file, { sha256 }]) => record.media[file]?.sha256 !== sha256);
  if (changed) {
    throw new UserError("bad-stimulus", {
      problem: `"${changed[0]}" is not the file that this visit began with.`,
      remedy: "Put the earlier file back, or begin a new visit.",
    });
  }
  // The participant may have been given a condition in another visit since this one began.
  const blinding = record.blinding ?? (await openingBlinding(library, wanted, false));
  const progress = await readProgress({ place, record });
  // The headset is fitted again, so the earlier baseline gives neurofeedback no threshold.
  return {
    place,
    record: { ...record, blinding, indexBaselines: undefined },
    progress,
    stimuli,
    studyVisits: await listVisits(library, place.study),
  };
}

export async function unfinishedVisits(library: Library): Promise<{ visits: UnfinishedVisit[]; problems: Problem[] }> {
  const problems: Problem[] = [];
  const report = (error: unknown): void => void problems.push(toProblem(error));
  const unfinished = (await listVisits(library, undefined, report))
    .filter(({ record }) => !record.closed)
    .sort((a, b) => b.record.startedAt.localeCompare(a.record.startedAt));
  const visits = (await withProgress(unfinished, report)).map(
    ({ place: { study, code, number }, record, progress }) => {
      const plannedCount = record.plan.filter(isMainTrial).length;
      const doneCount = progress.outcomes.filter(
        ({ trial, status }) => status === "done" && trial <= plannedCount,
      ).length;
      return { study, code, number, protocolName: record.protocol.name, doneCount, plannedCount };
    },
  );
  return { visits, problems };
}
