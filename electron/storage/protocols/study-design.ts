// Who is in which group, session and feedback condition. Tables, exports and screens ask here, so that none of them
// shows what is still blinded.
import type { ParticipantDesign, StudyDesign, VisitDesign } from "../../../shared/protocols/study-design.ts";
import { BLINDED, isBlindedPlan, sessionNamesOf } from "../../../shared/protocols/study-plan.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import type { Library } from "../library/library.ts";
import { participantsOf, readAssignment, readStudyPlan } from "./study-plans.ts";
import { listVisits, type StoredVisit } from "./visits.ts";

function feedbackOf({ blinding, feedback, neurofeedback = [] }: VisitRecord): VisitDesign["feedback"] {
  if (blinding) return blinding.unblinded ? blinding.condition : BLINDED;
  return feedback.length + neurofeedback.length > 0 ? "open" : undefined;
}

const visitDesignOf = ({ place, record }: StoredVisit): VisitDesign => ({
  number: place.number,
  session: record.session,
  closed: record.closed,
  blockOrder: record.blockOrder,
  feedback: feedbackOf(record),
  guess: record.blinding?.guess,
  neurofeedback: record.neurofeedback?.map(({ result }) => result) ?? [],
});

export async function readStudyDesign(library: Library, study: string): Promise<StudyDesign> {
  const plan = await readStudyPlan(library, study);
  const allVisits = await listVisits(library, study);
  const counts = new Map(plan?.groups.map(({ name }) => [name, 0]));
  const participants: ParticipantDesign[] = [];
  for (const who of await participantsOf(library, study)) {
    const { allocation, language } = await readAssignment(library, who);
    const { group, unblinded } = allocation ?? {};
    if (group) counts.set(group, (counts.get(group) ?? 0) + 1);
    const visits = allVisits.filter(({ place }) => place.code === who.code).map(visitDesignOf);
    const isDone = (name: string): boolean => visits.some(({ session, closed }) => session === name && closed);
    participants.push({
      code: who.code,
      isAllocated: allocation !== undefined,
      // Without its plan, nobody can say whether a group may be shown.
      group: group && !unblinded && (!plan || isBlindedPlan(plan)) ? BLINDED : group,
      language,
      visits,
      dueSession: plan && sessionNamesOf(plan).find((name) => !isDone(name)),
    });
  }
  const sizes = [...counts].map(([group, count]) => ({ group, count }));
  const groupSizes = participants.some(({ group }) => group === BLINDED)
    ? sizes.map(({ count }) => ({ group: BLINDED, count })).sort((a, b) => b.count - a.count)
    : sizes;
  return { plan, groupSizes, participants };
}
