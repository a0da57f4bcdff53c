// A feedback condition belongs to the participant: it holds in all their visits, and is unblinded for all at once.
import { UserError } from "../../../shared/core/errors.ts";
import { Random } from "../../../shared/core/random.ts";
import type { FeedbackReading, Goal } from "../../../shared/protocols/feedback.ts";
import { type Condition, looksAlike } from "../../../shared/protocols/sham.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import type { Library, Who } from "../../storage/library/library.ts";
import { allocateNext, readAssignment, readStudyPlan } from "../../storage/protocols/study-plans.ts";
import { listVisits, readVisit, type StoredVisit } from "../../storage/protocols/visits.ts";

const MIN_REPLAY_SEC = 10;

const lastBlindingOf = (visits: readonly StoredVisit[], { code }: Who): VisitRecord["blinding"] =>
  visits.findLast(({ place, record }) => place.code === code && record.blinding)?.record.blinding ?? null;

/**
 * The blinding with which a visit opens: that of the participant's group, or else that of their other visits while it
 * has not been lifted. With `isAskedFor`, a participant who has no condition yet is allocated to one.
 */
export async function openingBlinding(
  library: Library,
  who: Who,
  isAskedFor: boolean,
): Promise<VisitRecord["blinding"]> {
  const { allocation } = await readAssignment(library, who);
  const plan = allocation && (await readStudyPlan(library, who.study));
  const planned = plan?.groups.find(({ name }) => name === allocation?.group)?.feedback;
  if (planned) return { condition: planned, isPlanned: true, unblinded: allocation?.unblinded };
  const visits = await listVisits(library, who.study);
  const earlier = lastBlindingOf(visits, who);
  if (earlier && (isAskedFor || !earlier.unblinded))
    return { condition: earlier.condition, unblinded: earlier.unblinded };
  // In a blinded study, a visit file that cannot be read may be the one that holds this participant's condition.
  if (visits.some(({ record }) => record.blinding)) await Promise.all((await library.visits(who)).map(readVisit));
  return isAskedFor ? { condition: await allocateNext(library.studyFolder(who.study)) } : null;
}

/** The visits of a study whose feedback may be replayed to this visit's participant. */
export const otherParticipantsOf = (visits: readonly StoredVisit[], { place, record }: StoredVisit): VisitRecord[] =>
  visits
    .filter((other) => other.place.code !== place.code && other.record.simulated === record.simulated)
    .map((other) => other.record);

/**
 * Finds the participant's condition, and another participant's feedback to replay. The replay is looked for in both
 * conditions, so that neither a refusal nor a delay gives the allocation away.
 */
export async function prepareBlinding(
  library: Library,
  visit: StoredVisit,
  wanted: { readonly outline: FeedbackReading; readonly goal: Goal | null },
): Promise<{ condition: Condition; replay: readonly FeedbackReading[] }> {
  const { place, record } = visit;
  const visits = await listVisits(library, place.study);
  const replays = otherParticipantsOf(visits, visit)
    .flatMap(({ feedback }) => feedback)
    .filter(({ goal, readings }) => goal === wanted.goal && readings.length >= MIN_REPLAY_SEC)
    .filter(({ readings }) => looksAlike(readings[0], wanted.outline));
  if (replays.length === 0) {
    throw new UserError("nothing-to-replay", {
      problem: `Blinded feedback needs another participant's feedback of the same kind to replay, and "${place.study}" has none.`,
      remedy: `Give one participant at least ${MIN_REPLAY_SEC} s of open feedback with this task first, in a visit outside the study's plan.`,
    });
  }
  const known = record.blinding ?? lastBlindingOf(visits, place);
  return {
    condition: known?.condition ?? (await allocateNext(library.studyFolder(place.study))),
    replay: replays[new Random(record.seed).integer(replays.length)].readings,
  };
}
