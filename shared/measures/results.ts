// What the group analyses give. A result is plain JSON: a figure that the data cannot give is absent, and never NaN.
import type { TestResult } from "../statistics/test-result.ts";
import type { Exclusion } from "../study/study.ts";
import type { MeasureInfo } from "./measure.ts";
import type { QuestionKind, QuestionSettings } from "./settings.ts";

export type FactorSummary = {
  readonly name: string;
  readonly levels: readonly string[];
  /** Whether each participant met several levels. With one participant, every factor is between trials. */
  readonly role: "within" | "between";
};

export type DesignSummary = {
  /** What counts as one observation. With one participant it is the trial or epoch. */
  readonly unit: "participant" | "trial" | "epoch";
  readonly factors: readonly FactorSummary[];
  /** Which test was chosen, and why. */
  readonly reason: string;
  /** Conditions in which a participant has no usable trial. The participant is left out of tests that need them. */
  readonly missingCells: readonly { readonly participant: string; readonly condition: string }[];
};

/** The trials or epochs of one participant in one condition. */
export type TrialCount = {
  readonly participant: string;
  readonly condition: string;
  readonly kept: number;
  /** By reason: "artefact", "gap", "outside-recording", "marked bad" or "excluded". */
  readonly dropped: Readonly<Record<string, number>>;
};

export type ConfoundFinding = {
  readonly kind: "order" | "muscle" | "blinks" | "movement" | "rejection";
  /** False if the recordings have no such signal. */
  readonly checked: boolean;
  /** The confound could explain a difference. `summary` is then among the result's warnings too. */
  readonly explains: boolean;
  readonly summary: string;
  /** The names of the significant results that it could explain. */
  readonly affected: readonly string[];
};

export type ResultInput = {
  readonly path: string;
  readonly participant: string;
  /** The first 32 digits of the file's SHA-256. */
  readonly hash: string;
};

type Common<Kind extends QuestionKind> = {
  readonly kind: Kind;
  readonly study: {
    readonly name: string;
    readonly format: string;
    readonly credit?: string;
    readonly simulated: boolean;
  };
  readonly settings: QuestionSettings<Kind>;
  /** The recordings that were read. */
  readonly inputs: readonly ResultInput[];
  readonly exclusions: readonly Exclusion[];
  /** What was really done, in order, as sentences for a methods section. */
  readonly steps: readonly string[];
  readonly design: DesignSummary;
  readonly counts: readonly TrialCount[];
  readonly confounds: readonly ConfoundFinding[];
  readonly warnings: readonly string[];
  /** Present while participants are still being read. Such a result has means, and no tests or confound checks. */
  readonly partial?: { readonly doneCount: number; readonly totalCount: number };
};

/** The units' values in one condition. A condition of several factors is named like "treatment / 2". */
export type CellSummary = {
  readonly condition: string;
  readonly n: number;
  /** With its 95% interval. */
  readonly mean: number;
  readonly low?: number;
  readonly high?: number;
  /** By participant, or by trial if there is one participant. Absent for epochs. */
  readonly points?: Readonly<Record<string, number>>;
};

export type Tested = TestResult & {
  readonly measure: string;
  /** Empty for a measure of the whole head or body, and for a rating. */
  readonly electrode: string;
  /** The factors of the effect, such as "eyes" or "group × session". */
  readonly effect: string;
  /** The levels that were compared. Empty for a correlation. */
  readonly conditions: readonly string[];
  /** Present where there is a `difference`: "open − closed", or "(treatment − control) × (2 − 1)". */
  readonly contrast?: string;
  readonly pAdjusted: number;
};

export type VariableSummary = {
  readonly measure: string;
  readonly electrode: string;
  /** Empty for a correlation. */
  readonly cells: readonly CellSummary[];
  /** For a correlation within participants: each one's own r. */
  readonly correlations?: Readonly<Record<string, number>>;
  /** For a correlation: the rating and the measure, averaged for each participant and value of the rating. */
  readonly scatter?: readonly { readonly participant: string; readonly x: number; readonly y: number }[];
};

export type Tests = {
  /** One family, corrected together. */
  readonly tests: readonly Tested[];
  /** After an ANOVA: pairs of levels and differences of differences. None is more significant than its own effect. */
  readonly contrasts: readonly Tested[];
  readonly summaries: readonly VariableSummary[];
};

export type CompareResult = Common<"compare"> &
  Tests & {
    /** With the unit in which each was compared, which is dB for a power. */
    readonly measures: readonly MeasureInfo[];
  };

/** A significant cluster. Its extent describes the data, and is not itself a test of where or when the effect lies. */
export type ClusterFinding = {
  /** The `name` of its difference. */
  readonly contrast: string;
  readonly electrodes: readonly string[];
  readonly fromSec?: number;
  readonly toSec?: number;
  readonly fromHz?: number;
  readonly toHz?: number;
  /** The sum of t. Its sign is that of the difference. */
  readonly mass: number;
  /** Multiplied by the number of differences that were tested. */
  readonly p: number;
  /** The largest difference in the cluster. */
  readonly peak: {
    readonly electrode: string;
    readonly timeSec?: number;
    readonly frequencyHz?: number;
    readonly difference: number;
  };
  /** Of each unit's mean over the cluster. The cluster was chosen for being large, so these overstate the effect. */
  readonly estimate: Pick<
    TestResult,
    "n" | "difference" | "low" | "high" | `effect${"Name" | "Size" | "Low" | "High"}`
  >;
  readonly cells: readonly CellSummary[];
  /** For each electrode, its points in the cluster, as `frequency index × number of times + time index`. */
  readonly points: Readonly<Record<string, readonly number[]>>;
};

type ByElectrode<Values> = Readonly<Record<string, Values>>;

/** Means with their pointwise 95% intervals. An electrode with too few units has no interval. */
type Waves<Unit extends string, Values> = {
  readonly [Key in `${"mean" | "low" | "high"}${Unit}`]: ByElectrode<Values>;
};

type WaveResult<Unit extends string, Values> = {
  readonly electrodes: readonly string[];
  /** `epochs` counts the epochs or trials that were kept, and `n` the units. */
  readonly conditions: Readonly<Record<string, Waves<Unit, Values> & { readonly epochs: number; readonly n: number }>>;
  readonly differences: readonly (Waves<Unit, Values> & {
    /** "target − standard". */
    readonly name: string;
    readonly n: number;
    /** Of the largest cluster, significant or not; 1 if there is none. Absent if no test was run. */
    readonly smallestP?: number;
  })[];
  readonly clusters: readonly ClusterFinding[];
};

export type ErpWindow = {
  readonly name: string;
  readonly fromSec: number;
  readonly toSec: number;
  /** Which peak gives the latency. */
  readonly polarity: "positive" | "negative" | "either";
};

/** `summaries` has the measures "P300_amplitude" (µV) and "P300_latency" (ms) for each window. Only windows that were asked for have `tests`. */
export type ErpResult = Common<"erp"> &
  WaveResult<"Uv", readonly number[]> &
  Tests & {
    readonly timesSec: readonly number[];
    readonly windows: readonly ErpWindow[];
  };

/** In dB of µV²/Hz. */
export type SpectrumResult = Common<"spectrum"> &
  WaveResult<"Db", readonly number[]> & { readonly frequenciesHz: readonly number[] };

/** In dB from the baseline, with a row for each frequency. The intervals are empty. */
export type TimeFrequencyResult = Common<"time-frequency"> &
  WaveResult<"Db", readonly (readonly number[])[]> & {
    readonly frequenciesHz: readonly number[];
    readonly timesSec: readonly number[];
  };

export type GroupResult = CompareResult | ErpResult | SpectrumResult | TimeFrequencyResult;

export type ResultOf<Kind extends QuestionKind> = Extract<GroupResult, { readonly kind: Kind }>;
