// A study's design as the operator may know it. Whatever is still hidden has the value `BLINDED`.
import type { RunResult } from "./neurofeedback-runs.ts";
import type { Condition } from "./sham.ts";
import { BLINDED, type StudyPlan } from "./study-plan.ts";

export type VisitDesign = {
  readonly number: number;
  /** Absent for a visit outside the plan. */
  readonly session?: string;
  readonly closed: boolean;
  /** The blocks that the Latin square ordered, in the order shown. */
  readonly blockOrder?: readonly string[];
  readonly feedback?: Condition | "open" | typeof BLINDED;
  /** Whether the participant thought that the feedback was their own. */
  readonly guess?: string;
  readonly neurofeedback: readonly RunResult[];
};

export type ParticipantDesign = {
  readonly code: string;
  readonly isAllocated: boolean;
  readonly group?: string;
  readonly language?: string;
  readonly visits: readonly VisitDesign[];
  /** The plan's first session for which the participant has no finished visit. */
  readonly dueSession?: string;
};

export type StudyDesign = {
  readonly plan?: StudyPlan;
  /** While anyone is blinded, the groups have no names and the largest is first. */
  readonly groupSizes: readonly { readonly group: string; readonly count: number }[];
  readonly participants: readonly ParticipantDesign[];
};

export const isStillBlinded = ({ group, visits }: ParticipantDesign): boolean =>
  group === BLINDED || visits.some(({ feedback }) => feedback === BLINDED);
