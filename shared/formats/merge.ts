// What a merge of two libraries asks and reports.
import * as z from "zod";
import { counted } from "../core/figures.ts";

/** For a code that both libraries use: it is one person, it is left out, or the newcomer gets another code. */
export const mergeDecisionSchema = z.union([z.enum(["same", "skip"]), z.object({ rename: z.string().max(200) })]);
export type MergeDecision = z.infer<typeof mergeDecisionSchema>;

export type Enrolled = { readonly consentDate: string; readonly visitCount: number };

export type Collision = {
  readonly study: string;
  readonly code: string;
  /** Absent if the code's holder in this library has withdrawn. */
  readonly here?: Enrolled;
  readonly there: Enrolled;
  /** A code that the other library's participant could take. */
  readonly freeCode: string;
};

export type MergeCounts = Record<"participants" | "visits" | "recordings" | "exclusions" | "consents", number>;

export type MergeResult = {
  readonly added: Readonly<MergeCounts>;
  /** Who had withdrawn in the other library, and so is deleted from this one. */
  readonly withdrawn: readonly { readonly study: string; readonly code: string }[];
  /** The participants who wait for a decision. */
  readonly collisions: readonly Collision[];
  readonly notes: readonly string[];
};

const describeEnrolled = ({ consentDate, visitCount }: Enrolled): string =>
  `consent of ${consentDate}, ${counted(visitCount, "visit")}`;

export const describeCollision = ({ study, code, here, there }: Collision): string =>
  `${code} of "${study}" was enrolled in both libraries. Here: ${here ? describeEnrolled(here) : "withdrawn"}. There: ${describeEnrolled(there)}.`;

export function describeMerge({ added, withdrawn }: MergeResult, isPreview: boolean): string[] {
  const parts = [
    [added.participants, "participant"],
    [added.visits, "visit"],
    [added.recordings, "recording"],
    [added.exclusions, "exclusion"],
    [added.consents, "change of consent", "changes of consent"],
  ] as const;
  const listed = parts.flatMap(([count, one, many]) => (count > 0 ? counted(count, one, many) : []));
  return [
    listed.length > 0
      ? `${isPreview ? "To add" : "Added"}: ${listed.join(", ")}.`
      : "There is no new participant, visit, exclusion or consent to add.",
    ...withdrawn.map(
      ({ study, code }) =>
        `${code} of "${study}" has withdrawn. Their data ${isPreview ? "will be" : "was"} deleted here too.`,
    ),
  ];
}
