// A study's plan, this laptop's hidden allocation lists, and what each participant was allocated to.
import { randomInt } from "node:crypto";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import pLimit from "p-limit";
import * as z from "zod";
import { UserError } from "../../../shared/core/errors.ts";
import { allocationAt } from "../../../shared/protocols/allocation.ts";
import { allocate, type Condition, unblindingSchema } from "../../../shared/protocols/sham.ts";
import {
  isBlindedPlan,
  STUDY_PLAN_VERSION,
  type StudyPlan,
  studyPlanSchema,
} from "../../../shared/protocols/study-plan.ts";
import { readDocument, updateDocument, writeDocument } from "../library/documents.ts";
import type { Library, Who } from "../library/library.ts";
import { PARTICIPANT_FILE } from "../library/names.ts";

const PLAN_FILE = "plan.json";
const ALLOCATION_FILE = "allocation.json";

/** The part of a participant's file that concerns the study's design. */
const assignmentSchema = z.looseObject({
  allocation: z
    .object({ group: z.string().optional(), orderIndex: z.int().min(0), unblinded: unblindingSchema.optional() })
    .optional(),
  language: z.string().optional(),
});

export type Assignment = z.infer<typeof assignmentSchema>;
export type Allocation = NonNullable<Assignment["allocation"]>;

export const readAssignment = async (library: Library, who: Who): Promise<Assignment> =>
  (await readDocument(join(library.participantFolder(who), PARTICIPANT_FILE), assignmentSchema)) ?? {};

export async function changeAssignment(library: Library, who: Who, changes: Assignment): Promise<void> {
  await library.participant(who);
  const path = join(library.participantFolder(who), PARTICIPANT_FILE);
  await updateDocument(path, assignmentSchema, (stored) => ({ ...stored, ...changes }));
}

export const participantsOf = async (library: Library, study: string): Promise<readonly Who[]> =>
  (await library.studies()).find(({ name }) => name === study)?.participants ?? [];

export const readStudyPlan = (library: Library, study: string): Promise<StudyPlan | undefined> =>
  readDocument(join(library.studyFolder(study), PLAN_FILE), studyPlanSchema, STUDY_PLAN_VERSION);

const designOf = (plan: StudyPlan): unknown => [isBlindedPlan(plan), plan.groups.map((it) => [it.name, it.feedback])];

export const haveSameGroups = (a: StudyPlan, b: StudyPlan): boolean => isDeepStrictEqual(designOf(a), designOf(b));

/** Creates the study too, if it is new. The groups and their blinding are fixed once someone has been allocated. */
export async function saveStudyPlan(library: Library, study: string, plan: StudyPlan): Promise<void> {
  // A damaged plan must not keep a new one from replacing it.
  const stored = await readStudyPlan(library, study).catch((error) => {
    if (!(error instanceof UserError && error.code === "damaged-file")) throw error;
  });
  if (stored && !haveSameGroups(stored, plan)) {
    for (const who of await participantsOf(library, study)) {
      if (!(await readAssignment(library, who)).allocation) continue;
      throw new UserError("groups-in-use", {
        problem: `The groups of "${study}" and their blinding cannot change, because ${who.code} has been allocated.`,
        remedy: "Keep the groups as they are, or begin a new study.",
      });
    }
  }
  await library.createStudy(study);
  await writeDocument(join(library.studyFolder(study), PLAN_FILE), { version: STUDY_PLAN_VERSION, ...plan });
}

/** The file names nobody. A lab that wants its own list writes the seed before the first allocation. */
const listsSchema = z.looseObject({
  seed: z.int().default(() => randomInt(2 ** 31)),
  /** The places taken in the list of real and sham feedback, which a study uses if its plan does not decide that. */
  allocatedCount: z.int().min(0).default(0),
  /** The places taken in the list of the plan's groups. */
  enrolledCount: z.int().min(0).default(0),
});

async function takePlace(
  folder: string,
  list: "allocatedCount" | "enrolledCount",
): Promise<[seed: number, place: number]> {
  const lists = await updateDocument(join(folder, ALLOCATION_FILE), listsSchema, (stored) => ({
    ...stored,
    [list]: stored[list] + 1,
  }));
  return [lists.seed, lists[list] - 1];
}

/** Takes the next place in the study's hidden list of real and sham feedback. */
export const allocateNext = async (studyFolder: string): Promise<Condition> =>
  allocate(...(await takePlace(studyFolder, "allocatedCount")));

const oneAllocationAtATime = pLimit(1);

/** The participant's allocation. The first call takes the next place in this laptop's list, and it is never given back. */
export function allocateToGroup(library: Library, who: Who, { groups }: StudyPlan): Promise<Allocation> {
  return oneAllocationAtATime(async () => {
    await library.participant(who);
    const stored = (await readAssignment(library, who)).allocation;
    if (stored) return stored;
    const [seed, place] = await takePlace(library.studyFolder(who.study), "enrolledCount");
    const { groupIndex, orderIndex } = allocationAt(seed, Math.max(1, groups.length), place);
    const allocation = { group: groups[groupIndex]?.name, orderIndex };
    await changeAssignment(library, who, { allocation });
    return allocation;
  });
}
