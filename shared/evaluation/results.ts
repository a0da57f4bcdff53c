// What the engine reports. All of it is plain JSON, and the command line prints it as it stands.

import type { Scale } from "../core/ratings.ts";
import type { RegressionScore } from "../learning/metrics.ts";
import type { LearnerName, MethodName, Split } from "./names.ts";
import type { Settings } from "./settings.ts";

export type Task = "regression" | "classification";
export type Verdict = "chance" | "above-chance" | "leaky";

type ClassScore = {
  readonly accuracy: number;
  readonly balancedAccuracy: number;
  readonly f1Macro: number;
  readonly f1Weighted: number;
  readonly kappa: number;
  /** The mean distance of the class probabilities from the truth. */
  readonly mae: number;
};

export type Score = RegressionScore | ClassScore;

/** The one figure that curves and comparisons show: RMSE (lower is better) or balanced accuracy. */
export const headline = (score: Score): number => ("rmse" in score ? score.rmse : score.balancedAccuracy);

/** Whether the model beats the baseline, by a test that respects trials and subjects. */
type ChanceTest = {
  readonly pValue: number;
  /** How much better than the baseline the headline figure is; positive is better. */
  readonly gain: number;
  /** 95 % interval of the gain. */
  readonly interval: Scale;
  /** The verdict in plain words. */
  readonly summary: string;
};

export type Scored = {
  /** Per trial. */
  readonly score: Score;
  /** Per window, before smoothing. */
  readonly windowScore: Score;
  /** Per trial, ignoring the EEG: the training mean or the training majority. */
  readonly baseline: Score;
  readonly windowBaseline: Score;
  /** Per window after causal smoothing, for methods that smooth. */
  readonly smoothedScore?: Score;
  readonly verdict: Verdict;
  readonly test: ChanceTest;
  /** Which of the held-out data the fit saw, in plain words. */
  readonly dataUse: string;
  /** How often the calibrated intervals held the rating of a held-out trial. */
  readonly intervals?: { readonly level: number; readonly coverage: number; readonly meanWidth: number };
};

export type FoldResult = {
  /** Subjects, or "subject/trial". Empty for a window split. */
  readonly heldOut: readonly string[];
  readonly trials: number;
  readonly score: Score;
  readonly baseline: Score;
  /** Settings that were chosen inside this fold. */
  readonly chosen: Readonly<Record<string, number | string>>;
};

export type TrialPrediction = {
  readonly subject: string;
  readonly trial: string;
  readonly actual: number | string;
  readonly predicted: number | string;
  readonly baseline: number | string;
  /** In the order of `classes`. */
  readonly probabilities?: readonly number[];
  readonly interval?: Scale;
};

export type SubjectResult = {
  readonly subject: string;
  readonly trials: number;
  readonly score: Score;
  readonly baseline: Score;
};

/** Lists of these come best first. */
export type Ranked = { readonly name: string; readonly value: number };

/** Headline figures at `x` features, electrodes, people, trials or seconds. */
export type CurvePoint = { readonly x: number; readonly value: number; readonly baseline: number };

export type LearningCurve = {
  /** Absent for one subject. */
  readonly people?: readonly CurvePoint[];
  readonly trials: readonly CurvePoint[];
  /** Garg's incremental learning: the first x people pooled and split 80:20 by trial, over several orders. */
  readonly incremental?: readonly CurvePoint[];
  /** Whether more data is likely to help, in plain words. */
  readonly advice: string;
};

/** The same folds scored from something that is not the brain. */
export type ConfoundCheck = {
  readonly kind: "motion" | "muscle" | "time";
  /** Null when the study lacks the measure. */
  readonly score: Score | null;
  readonly verdict: Verdict | null;
  /** It beats chance, and does about as well as the EEG. */
  readonly explains: boolean;
  /** In plain words; a warning if it `explains`. */
  readonly summary: string;
};

export type ChannelSelection = {
  /** Each person's best electrodes, from their own unlabelled signal. */
  readonly bySubject: readonly { readonly subject: string; readonly channels: readonly string[] }[];
  /** The share of folds whose model used each feature, and each electrode. */
  readonly featureShares: readonly Ranked[];
  readonly channelShares: readonly Ranked[];
  readonly byChannelCount: readonly CurvePoint[];
  /** With `compare`. */
  readonly byEpochSec?: readonly CurvePoint[];
};

/** Rows are true classes and columns predicted ones, in the order of `classes`. Counts trials. */
export type Confusion = readonly (readonly number[])[];

export type ComparisonRow = {
  readonly featureSet: string;
  readonly learner: LearnerName;
  readonly score: Score;
  readonly verdict: Verdict;
  readonly confusion?: Confusion;
  /** The mean time of one fit. */
  readonly trainingSec: number;
};

export type TargetSummary = {
  readonly name: string;
  readonly trials: number;
  /** A rating has a scale, and a text label has classes. */
  readonly scale?: Scale;
  readonly classes?: readonly string[];
};

export type StudySummary = {
  readonly name: string;
  readonly format: string;
  readonly subjects: readonly string[];
  readonly trials: number;
  readonly targets: readonly TargetSummary[];
  /** Empty, and the rate null, for a feature table. */
  readonly channels: readonly string[];
  readonly rateHz: number | null;
  readonly simulated: boolean;
  readonly credit?: string;
  readonly warnings: readonly string[];
};

export type Evaluation = Scored & {
  /** Null for a feature table scored by a learner alone. */
  readonly method: MethodName | null;
  readonly learner: LearnerName;
  readonly target: string;
  readonly split: Split;
  readonly task: Task;
  /** Counts of what was scored. */
  readonly trials: number;
  readonly windows: number;
  readonly classes?: readonly string[];
  readonly scale?: Scale;
  readonly folds: readonly FoldResult[];
  /** The causal recipe, where it was run. Everything else is offline. */
  readonly asLive?: Scored;
  readonly predictions: readonly TrialPrediction[];
  readonly subjects: readonly SubjectResult[];
  readonly confusion?: Confusion;
  readonly confounds: readonly ConfoundCheck[];
  /** Each one's share of how far held-out predictions move when it is scrambled. */
  readonly reliance: { readonly electrodes: readonly Ranked[]; readonly bands: readonly Ranked[] };
  /** F scores on training rows, averaged over the folds. */
  readonly rankings?: { readonly features: readonly Ranked[]; readonly electrodes: readonly Ranked[] };
  readonly topN?: { readonly features: readonly CurvePoint[]; readonly electrodes: readonly CurvePoint[] };
  readonly learningCurve?: LearningCurve;
  /** Each held-out trial predicted after that person's earlier ratings, beside those ratings alone. */
  readonly adapted?: { readonly score: Score; readonly baseline: Score };
  readonly channelSelection?: ChannelSelection;
  readonly comparison?: readonly ComparisonRow[];
  /** One model for each stimulus, beside the majority label of that stimulus. */
  readonly perStimulus?: { readonly stimuli: number; readonly score: Score; readonly baseline: Score };
  readonly study: StudySummary;
  /** With the seed. */
  readonly settings: Settings;
  readonly methodsParagraph: string;
  readonly versions: Readonly<Record<string, string>>;
  readonly elapsedSec: number;
  readonly warnings: readonly string[];
};

export type LeaderboardEntry = {
  readonly method: MethodName | "baseline";
  readonly learner: LearnerName | null;
  readonly score: Score;
  readonly windowScore: Score;
  readonly asLive?: { readonly score: Score; readonly windowScore: Score };
  readonly verdict: Verdict;
};

export type Difference = {
  readonly better: LeaderboardEntry["method"];
  readonly worse: LeaderboardEntry["method"];
  /** In the headline figure, with its 95 % interval. */
  readonly gain: number;
  readonly interval: Scale;
  /** Adjusted for the number of pairs. */
  readonly pValue: number;
  readonly beyondNoise: boolean;
};

export type Leaderboard = {
  readonly target: string;
  readonly split: Split;
  readonly task: Task;
  readonly trials: number;
  /** Best first. */
  readonly entries: readonly LeaderboardEntry[];
  readonly skipped: readonly { readonly method: MethodName; readonly reason: string }[];
  readonly differences: readonly Difference[];
  readonly summary: string;
  readonly study: StudySummary;
  readonly settings: Settings;
  readonly versions: Readonly<Record<string, string>>;
  readonly elapsedSec: number;
  readonly warnings: readonly string[];
};
