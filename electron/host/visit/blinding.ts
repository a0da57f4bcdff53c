import { UserError } from "../../../shared/core/errors.ts";
import { Random } from "../../../shared/core/random.ts";
import type { FeedbackReading, Goal } from "../../../shared/protocols/feedback.ts";
import { type Condition, looksAlike } from "../../../shared/protocols/sham.ts";
import type { Library } from "../../storage/library/library.ts";
import { allocateNext } from "../../storage/protocols/study-plans.ts";
import { listVisits, type StoredVisit } from "../../storage/protocols/visits.ts";

const MIN_REPLAY_SEC = 10;

/**
 * Finds the participant's condition, which is the same in all their visits, and another participant's feedback to replay.
 * The replay is looked for in both conditions, so that neither a refusal nor a delay gives the allocation away.
 */
export async function prepareBlinding(
  library: Library,
  { place, record }: StoredVisit,
  wanted: { readonly outline: FeedbackReading; readonly goal: Goal | null },
): Promise<{ condition: Condition; replay: readonly FeedbackReading[] }> {
  const visits = await listVisits(library, place.study);
  const replays = visits
    .filter((other) => other.place.code !== place.code && other.record.simulated === record.simulated)
    .flatMap((other) => other.record.feedback)
    .filter(({ goal, readings }) => goal === wanted.goal && readings.length >= MIN_REPLAY_SEC)
    .filter(({ readings }) => looksAlike(readings[0], wanted.outline));
  if (replays.length === 0) {
    throw new UserError("nothing-to-replay", {
      problem: `Blinded feedback needs another participant's feedback of the same kind to replay, and "${place.study}" has none.`,
      remedy: `Give one participant at least ${MIN_REPLAY_SEC} s of open feedback with this task first.`,
    });
  }
  const earlier = visits.find((other) => other.place.code === place.code && other.record.blinding)?.record.blinding;
  return {
    condition: earlier?.condition ?? (await allocateNext(library.studyFolder(place.study))),
    replay: replays[new Random(record.seed).integer(replays.length)].readings,
  };
}
