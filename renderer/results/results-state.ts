// The operator's choices on the Results screen. They are kept outside React, so that they outlast a change of screen.
import { create } from "zustand";
import type { StudyChoice } from "../../shared/contract/areas/analysis.ts";
import type { StudyOutline } from "../../shared/contract/areas/results.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { MARKER_COLUMN } from "../../shared/measures/group/columns.ts";
import type { QuestionKind } from "../../shared/measures/settings.ts";
import { openAsking } from "../analysis/analysis-state.ts";
import { call } from "../connection/host.ts";

type Options = Readonly<Record<string, unknown>>;

type ResultsChoices = {
  readonly tab: "study" | "saved";
  readonly choice: StudyChoice | null;
  readonly kind: QuestionKind;
  readonly measures: readonly string[];
  readonly by: readonly string[];
  /** Conditions that are left out. */
  readonly omitted: readonly string[];
  /** Each question has its own, since their defaults differ. */
  readonly options: Partial<Record<QuestionKind, Options>>;
  readonly problem: Problem | null;
  /** From the last table of measures that was saved. */
  readonly tableWarnings?: readonly string[];
};

const NO_DESIGN = { measures: ["power_alpha"], by: [], omitted: [], options: {} };

export const useResultsState = create<ResultsChoices>(() => ({
  tab: "study",
  choice: null,
  kind: "compare",
  problem: null,
  ...NO_DESIGN,
}));

/** A failure stays on the screen, beside the settings that can correct it. */
export async function showingProblems(work: () => Promise<unknown>): Promise<void> {
  useResultsState.setState({ problem: null, tableWarnings: undefined });
  await work().catch((error) => {
    const problem = toProblem(error);
    if (problem.code !== "cancelled") useResultsState.setState({ problem });
  });
}

export const openStudy = (asked: StudyChoice): Promise<void> =>
  showingProblems(async () => {
    const choice = await openAsking(asked, (each) => call("results.open", each));
    useResultsState.setState({ choice, ...NO_DESIGN });
  });

/** The labels that a question can compare by. */
export const factorsOf = ({ columns }: StudyOutline, kind: QuestionKind): string[] => [
  ...new Set([
    ...columns.flatMap(({ name, values }) => (values.length > 1 ? name : [])),
    ...(kind === "erp" || kind === "time-frequency" ? [MARKER_COLUMN] : []),
  ]),
];
