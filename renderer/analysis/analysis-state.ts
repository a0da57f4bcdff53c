// The operator's choices on the Analysis screen. They are kept outside React, so that they outlast a change of screen.

import { create } from "zustand";
import type { StudyChoice } from "../../shared/contract/areas/analysis.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { METHOD_NAMES } from "../../shared/methods/index.ts";
import { call } from "../connection/host.ts";
import { type Description, withReadOptions } from "../ui/read-options.tsx";
import { askTrialLength } from "./study-check.tsx";

type AnalysisChoices = {
  readonly tab: "studies" | "models";
  /** The study that is open. */
  readonly choice: StudyChoice | null;
  readonly target: string | null;
  readonly settings: SettingsInput;
  readonly problem: Problem | null;
};

export const useAnalysisState = create<AnalysisChoices>(() => ({
  tab: "studies",
  choice: null,
  target: null,
  settings: { method: METHOD_NAMES[0] },
  problem: null,
}));

export const changeSettings = (changes: SettingsInput): void =>
  useAnalysisState.setState(({ settings }) => ({ settings: { ...settings, ...changes } }));

/** Runs an action. A failure stays on the screen, beside the settings that can correct it. */
async function showingProblems(work: () => Promise<unknown>): Promise<void> {
  useAnalysisState.setState({ problem: null });
  try {
    await work();
  } catch (error) {
    const problem = toProblem(error);
    if (problem.code !== "cancelled") useAnalysisState.setState({ problem });
  }
}

let isWorking = false;

/** Like `showingProblems`, but a press that comes while earlier work is under way, as in a double click, does nothing. */
export async function runAlone(work: () => Promise<unknown>): Promise<void> {
  if (isWorking) return;
  isWorking = true;
  await showingProblems(work);
  isWorking = false;
}

export const descriptionIn = (choice: StudyChoice | null): Description | undefined =>
  choice && "read" in choice ? choice.read : undefined;

/** Asks for whatever the study must state and does not, and returns the choice with the answers. */
export const openAsking = (
  choice: StudyChoice,
  open: (choice: StudyChoice) => Promise<unknown>,
): Promise<StudyChoice> =>
  withReadOptions(
    async (read) => {
      let { stated } = choice;
      await open({ ...choice, read }).catch(async (error) => {
        const { code, problem } = toProblem(error);
        if (code !== "trial-length-unknown") throw error;
        const trialSec = await askTrialLength(problem);
        if (!trialSec) throw cancelled();
        stated = { ...stated, trialSec };
        await open({ ...choice, read, stated });
      });
      return { ...choice, stated, ...(read && { read }) };
    },
    descriptionIn(choice),
    () => ("fileIds" in choice ? choice.fileIds[0] : undefined),
  );

/** Rejects if the study cannot be opened. */
export async function requestStudy(choice: StudyChoice): Promise<void> {
  useAnalysisState.setState({ choice: await openAsking(choice, (asked) => call("analysis.open", asked)) });
  changeSettings({ electrodes: undefined, split: undefined, threshold: undefined });
}

export const openStudy = (choice: StudyChoice): Promise<void> => showingProblems(() => requestStudy(choice));

export const isFeatureTable = (study: StudySummary): boolean => study.rateHz === null;

/** The chosen target if this study has it, or else valence, or else its first. */
export const targetIn = ({ targets }: StudySummary, chosen: string | null): string | null =>
  [chosen, "valence", targets[0]?.name].find((name) => targets.some((target) => target.name === name)) ?? null;

/** A feature table has its features already, so it takes a learner and no method. */
export const settingsFor = (study: StudySummary, settings: SettingsInput): SettingsInput =>
  isFeatureTable(study) ? { ...settings, method: undefined, learner: settings.learner ?? "ridge" } : settings;
