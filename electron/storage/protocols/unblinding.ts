import { UserError } from "../../../shared/core/errors.ts";
import type { Unblinding } from "../../../shared/protocols/sham.ts";
import type { Library, Who } from "../library/library.ts";
import { changeAssignment, participantsOf, readAssignment } from "./study-plans.ts";
import { readVisit, saveVisit } from "./visits.ts";

/** Without a code, the request is for everyone in the study. */
type UnblindingRequest = { readonly study: string; readonly code?: string; readonly reason: string };

/** A visit that is open in the app saves its own file. */
type OpenVisit = { readonly place: { readonly folder: string }; unblind(unblinded: Unblinding): Promise<void> };

/** Lifts the blinding of participants' groups and visits, and returns their codes. An earlier unblinding keeps its reason. */
export async function unblind(
  library: Library,
  { study, code, reason }: UnblindingRequest,
  open?: OpenVisit | null,
): Promise<string[]> {
  if (reason.trim() === "")
    throw new UserError("no-reason", { problem: "Unblinding needs a reason.", remedy: "Give one. It is stored." });
  const unblinded = { at: new Date().toISOString(), reason };
  const participants: readonly Who[] =
    code === undefined ? await participantsOf(library, study) : [await library.participant({ study, code })];
  for (const who of participants) {
    for (const place of await library.visits(who)) {
      if (place.folder === open?.place.folder) {
        await open.unblind(unblinded);
        continue;
      }
      const record = await readVisit(place);
      if (!record?.blinding || record.blinding.unblinded) continue;
      await saveVisit(place, { ...record, blinding: { ...record.blinding, unblinded } });
    }
    const { allocation } = await readAssignment(library, who);
    if (allocation && !allocation.unblinded)
      await changeAssignment(library, who, { allocation: { ...allocation, unblinded } });
  }
  return participants.map((who) => who.code);
}
