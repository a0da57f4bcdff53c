// The library's files for guided visits: one in each visit's folder, and each study's blinded allocation.
import { randomInt } from "node:crypto";
import { join } from "node:path";
import * as z from "zod";
import { allocate, type Condition } from "../../../shared/protocols/sham.ts";
import { type VisitRecord, visitSchema } from "../../../shared/protocols/visit.ts";
import { readDocument, updateDocument, writeDocument } from "../library/documents.ts";
import type { Library, Visit } from "../library/library.ts";

const VISIT_FILE = "visit.json";
const ALLOCATION_FILE = "allocation.json";

export type StoredVisit = { readonly place: Visit; readonly record: VisitRecord };

export const saveVisit = ({ folder }: Visit, record: VisitRecord): Promise<void> =>
  writeDocument(join(folder, VISIT_FILE), record);

/** Undefined for a visit that was only recorded, without a protocol. */
export const readVisit = ({ folder }: Pick<Visit, "folder">): Promise<VisitRecord | undefined> =>
  readDocument(join(folder, VISIT_FILE), visitSchema);

/** The guided visits of one study, or of all. A damaged file is reported and does not hide the others. */
export async function listVisits(
  library: Library,
  study?: string,
  onUnreadable: (error: unknown) => void = () => {},
): Promise<StoredVisit[]> {
  const studies = (await library.studies()).filter(({ name }) => name === (study ?? name));
  const visits: StoredVisit[] = [];
  for (const participant of studies.flatMap(({ participants }) => participants)) {
    for (const place of await library.visits(participant)) {
      const record = await readVisit(place).catch(onUnreadable);
      if (record) visits.push({ place, record });
    }
  }
  return visits;
}

/** It names nobody. A lab that wants its own list writes the seed before the first allocation. */
const allocationSchema = z.looseObject({
  seed: z.int().default(() => randomInt(2 ** 31)),
  allocatedCount: z.int().min(0).default(0),
});

/** Takes the next place in the study's hidden list. */
export async function allocateNext(studyFolder: string): Promise<Condition> {
  const { seed, allocatedCount } = await updateDocument(
    join(studyFolder, ALLOCATION_FILE),
    allocationSchema,
    (stored) => ({
      ...stored,
      allocatedCount: stored.allocatedCount + 1,
    }),
  );
  return allocate(seed, allocatedCount - 1);
}
