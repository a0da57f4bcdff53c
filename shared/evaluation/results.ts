// The results of an analysis. They are plain JSON, which `--json` prints unchanged.

import type { Scale } from "../core/ratings.ts";
import type { Recording } from "../core/recording.ts";
import type { LearnerName } from "../learning/index.ts";
import type { ChanceTest, Confusion, CurvePoint, Ranked, Score, Task, Verdict } from "../methods/fitting/scores.ts";
import type { Split } from "../methods/fitting/splits.ts";
import type { MethodExtras, MethodName } from "../methods/index.ts";
import type { Settings } from "./settings.ts";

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

export type LearningCurve = {
  /** Absent for one subject. */
  readonly people?: readonly CurvePoint[];
  readonly trials: readonly CurvePoint[];
  /** Garg's incremental learning: the first x people pooled and split 80:20 by trial, over several orders. */
  readonly incremental?: readonly CurvePoint[];
  /** Whether more data is likely to help, in plain words. */
  readonly advice: string;
};

/** The score of the same folds when predicted from a possible confound instead of the EEG. */
export type ConfoundCheck = {
  readonly kind: "motion" | "muscle" | "time";
  /** Null when the study lacks the measure. */
  readonly score: Score | null;
  readonly verdict: Verdict | null;
  /** The confound beats chance and does about as well as the EEG. */
  readonly explains: boolean;
  /** In plain words; a warning if it `explains`. */
  readonly summary: string;
};

export type SignalComparison = {
  readonly features: readonly string[];
  /** The count of held-out trials that have both EEG and body features. All scores are of these. */
  readonly trials: number;
  readonly baseline: Score;
  /** The verdicts allow for there being three. */
  readonly rows: readonly ({ readonly signals: "eeg" | "body" | "both" } & Pick<
    Scored,
    "score" | "verdict" | "test"
  >)[];
  /** How the scores were made, in plain words. */
  readonly method: string;
};

export type TargetSummary = {
  readonly name: string;
  readonly trials: number;
  /** A rating has a scale, and a text label has classes. */
  readonly scale?: Scale;
  readonly classes?: readonly string[];
  /** The study states no scale, so it was taken from the `range` of the ratings. */
  readonly isScaleAssumed?: boolean;
  readonly range?: Scale;
  /** The number of trials in each class. */
  readonly classCounts?: readonly number[];
};

export type StudySummary = {
  readonly name: string;
  readonly format: string;
  /** A hash of the trials, labels and signal that are analysed. */
  readonly fingerprint: string;
  readonly subjects: readonly string[];
  readonly trials: number;
  /** For each of the subjects. */
  readonly trialCounts: readonly number[];
  /** How the trials were cut from the recordings, as a sentence. */
  readonly cutting: string;
  /** Whether the user may give the trials another length. */
  readonly takesTrialLength: boolean;
  readonly targets: readonly TargetSummary[];
  /** Empty, and the rate null, for a feature table. */
  readonly channels: readonly string[];
  readonly rateHz: number | null;
  /** Absent if every recording states its rate. */
  readonly rateOrigin?: Recording["rateOrigin"];
  readonly bodySignals: readonly ("heart" | "skin")[];
  readonly simulated: boolean;
  readonly credit?: string;
  readonly warnings: readonly string[];
};

export type Evaluation = Scored &
  MethodExtras & {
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
    /** Per trial, from other people's labels for the same stimulus. Absent unless trials name a shared stimulus. */
    readonly stimulusBaseline?: Score;
    /** For two classes, the area under the ROC curve of the held-out trials. Chance is 0.5. */
    readonly auc?: number;
    /** Present if the study has heart or skin signals beside its EEG. */
    readonly signals?: SignalComparison;
    readonly folds: readonly FoldResult[];
    /** The causal recipe, where it was run. Everything else is offline. */
    readonly asLive?: Scored;
    readonly predictions: readonly TrialPrediction[];
    readonly subjects: readonly SubjectResult[];
    readonly confusion?: Confusion;
    readonly confounds: readonly ConfoundCheck[];
    /** Permutation importance: each one's share of how far held-out predictions move when its values are replaced. */
    readonly reliance: { readonly electrodes: readonly Ranked[]; readonly bands: readonly Ranked[] };
    readonly learningCurve?: LearningCurve;
    /** The score after adapting to each person's earlier ratings. The baseline uses those ratings without the EEG. */
    readonly adapted?: { readonly score: Score; readonly baseline: Score };
    readonly study: StudySummary;
    /** They always include the seed. */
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
  /** The verdict and its test allow for the number of methods. The baseline has no test. */
  readonly verdict: Verdict;
  readonly test?: ChanceTest;
  /** The p-value that evaluating this method alone gives. */
  readonly unadjustedPValue?: number;
};

export type Difference = {
  readonly better: LeaderboardEntry["method"];
  readonly worse: LeaderboardEntry["method"];
  /** In the main metric, with its 95 % interval. */
  readonly gain: number;
  readonly interval: Scale;
  /** It and the interval allow for the number of pairs of methods, or against the baseline for the number of methods. */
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
  readonly stimulusBaseline?: Score;
  readonly skipped: readonly { readonly method: MethodName; readonly reason: string }[];
  readonly differences: readonly Difference[];
  readonly summary: string;
  readonly study: StudySummary;
  readonly settings: Settings;
  readonly versions: Readonly<Record<string, string>>;
  readonly elapsedSec: number;
  readonly warnings: readonly string[];
};
