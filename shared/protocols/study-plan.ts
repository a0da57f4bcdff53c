// A study's plan: its groups, its sessions and the protocol of each. docs/study-plans.md describes it.
import * as z from "zod";
import { UserError } from "../core/errors.ts";
import type { Protocol } from "./schema.ts";

export const STUDY_PLAN_VERSION = 1;
/** What tables and screens show in place of a group or a feedback condition that is still hidden. */
export const BLINDED = "blinded";

const name = z.string().trim().max(120);

const groupSchema = z.object({
  name,
  /** The blinded feedback that the group gets. Without it, feedback is open. */
  feedback: z.enum(["real", "sham"]).optional(),
});

const sessionSchema = z.object({
  name,
  /** Without a group, the row holds for every group. */
  group: name.optional(),
  protocolId: z.string().max(255),
  /** Sets of blocks, by name. The sets change places from one participant to the next, and each stays together. */
  blockSets: z.array(z.array(name).min(1).max(100)).max(12).default([]),
});

/** Checks each field alone. `planMistakes` adds the rules that involve several. */
export const studyPlanSchema = z.object({
  groups: z.array(groupSchema).max(12),
  /** Each participant's group is hidden on screen and in exports until they are unblinded. */
  blinded: z.boolean(),
  sessions: z.array(sessionSchema).max(200),
  /** The code of the language that enrolment offers first. */
  language: z.string().max(35).optional(),
});

export type StudyPlan = z.output<typeof studyPlanSchema>;
export type SessionRow = StudyPlan["sessions"][number];

export const sessionNamesOf = ({ sessions }: StudyPlan): string[] => [...new Set(sessions.map((row) => row.name))];

export const sessionRowOf = ({ sessions }: StudyPlan, session: string, group?: string): SessionRow | undefined =>
  sessions.find((row) => row.name === session && (row.group ?? group) === group);

/** A plan with a sham condition is blinded whatever its own flag says. */
export const isBlindedPlan = ({ blinded, groups }: StudyPlan): boolean =>
  groups.length > 0 && (blinded || groups.some(({ feedback }) => feedback));

/** `row` counts from 1. A mistake of the whole table has none. */
export type PlanMistake = { readonly table: "Groups" | "Sessions"; readonly row?: number; readonly problem: string };

export const describeMistake = ({ table, row, problem }: PlanMistake): string =>
  `${table}${row ? `, row ${row}` : ""}: ${problem}`;

const folded = (text: string): string => text.trim().toLowerCase();

function groupProblems({ groups }: StudyPlan, index: number): (string | false)[] {
  const group = groups[index];
  const firstIndex = groups.findIndex((other) => folded(other.name) === folded(group.name));
  if (folded(group.name) === "") return ["The group needs a name."];
  return [
    firstIndex < index && `Row ${firstIndex + 1} already has the name “${group.name}”.`,
    folded(group.name) === BLINDED && `“${group.name}” stands for a hidden group in tables. Choose another name.`,
    groups.length === 1 && "One group cannot be compared with anything. Add a second, or remove this one.",
  ];
}

function blockProblems({ blockSets }: SessionRow, protocol: Protocol): (string | false)[] {
  const named = blockSets.flat();
  return [
    blockSets.length === 1 && "Only one set of blocks changes places. Add a second set, or keep the order fixed.",
    ...[...new Set(named)].map((block) => {
      const count = protocol.blocks.filter((other) => other.name === block).length;
      if (count === 0) return `The protocol “${protocol.name}” has no block “${block}”.`;
      if (count > 1) return `The protocol “${protocol.name}” has ${count} blocks named “${block}”. Rename them.`;
      return named.indexOf(block) !== named.lastIndexOf(block) && `The block “${block}” is in two sets.`;
    }),
  ];
}

function sessionProblems(plan: StudyPlan, index: number, protocol: Protocol | undefined): (string | false)[] {
  const row = plan.sessions[index];
  const groupNames = plan.groups.map((group) => group.name);
  const firstIndex = plan.sessions.findIndex((other) => folded(other.name) === folded(row.name));
  const twinIndex = plan.sessions.findIndex(
    (other) => other.name === row.name && (!other.group || !row.group || other.group === row.group),
  );
  const uncovered = firstIndex === index ? groupNames.filter((group) => !sessionRowOf(plan, row.name, group)) : [];
  const nameProblems = [
    plan.sessions[firstIndex].name !== row.name && `Row ${firstIndex + 1} spells this session differently.`,
    twinIndex < index && `Row ${twinIndex + 1} already gives these participants a protocol for “${row.name}”.`,
    ...uncovered.map((group) => `“${row.name}” has no protocol for the group “${group}”. Add a row for that group.`),
  ];
  return [
    ...(folded(row.name) === "" ? ["The session needs a name."] : nameProblems),
    row.group !== undefined && !groupNames.includes(row.group) && `There is no group “${row.group}”.`,
    ...(protocol
      ? blockProblems(row, protocol)
      : [row.protocolId ? `The protocol “${row.protocolId}” is missing or damaged.` : "Choose a protocol."]),
  ];
}

/** Every mistake in a plan, each with its row. `protocols` holds those that can be opened, by id. */
export function planMistakes(plan: StudyPlan, protocols: ReadonlyMap<string, Protocol>): PlanMistake[] {
  const inRow = (table: PlanMistake["table"], index: number, problems: (string | false)[]): PlanMistake[] =>
    problems.flatMap((problem) => (problem ? { table, row: index + 1, problem } : []));
  return [
    ...plan.groups.flatMap((_, index) => inRow("Groups", index, groupProblems(plan, index))),
    ...plan.sessions.flatMap(({ protocolId }, index) =>
      inRow("Sessions", index, sessionProblems(plan, index, protocols.get(protocolId))),
    ),
    ...(plan.sessions.length === 0 ? [{ table: "Sessions", problem: "Add at least one session." } as const] : []),
  ];
}

export function refuseMistakes(mistakes: readonly PlanMistake[]): void {
  if (mistakes.length === 0) return;
  throw new UserError("bad-plan", {
    problem: `The study plan cannot be used. ${mistakes.map(describeMistake).join(" ")}`,
    remedy: "Correct those rows under Study plan, on the Visit screen.",
  });
}
