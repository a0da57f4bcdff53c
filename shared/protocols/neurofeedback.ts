// Feedback on a live index, with no model. docs/neurofeedback.md gives the method.
import { BODY_INDICES } from "../core/body-indices.ts";
import { type Estimate, indexValue } from "../core/estimate.ts";
import { INDICES } from "../core/indices.ts";
import { clamp, correlation, indices, mean, quantile, variance } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import type { Marker, StreamEvent } from "../core/stream.ts";
import { FEEDBACK_MARKER, instantMarker, NEUROFEEDBACK_MARKER, SPAN_MARKERS } from "./markers.ts";
import type { IndexBaselines, StoredRun } from "./neurofeedback-runs.ts";
import type { Plan } from "./plan.ts";
import { yokedReading } from "./sham.ts";
import type { Step, StepOf } from "./steps/index.ts";

type RunStep = StepOf<"neurofeedback">;
type Index = RunStep["index"];

export const MIN_BASELINE_SEC = 10;
/** An index rests on this much signal, so a baseline's first estimates reach back before its start. */
const INDEX_WINDOW_SEC = 2;
const LONGEST_BASELINE_SEC = 620;
/** The share of the way to a new value that the display moves each second. */
const FOLLOW_SHARE = 0.5;
/** An adaptive threshold follows this many of the latest clean seconds. */
const ADAPTIVE_SEC = 60;
const MIN_REPLAY_SEC = 30;

export type NeurofeedbackDisplay = {
  /** From 0 to 1. It is a half at the threshold, and higher in the wanted direction. */
  readonly level: number;
  readonly isRewarded: boolean;
  /** For how long the signal has had an artefact. The level then stands still. */
  readonly disturbedSec: number;
};

export const runStepsOf = (parts: Plan): RunStep[] =>
  parts.flatMap(({ steps }) => steps.filter((step) => step.type === "neurofeedback"));

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

/** Powers and their ratios are skewed, so they are trained in dB. */
const isInDecibels = (index: string): boolean =>
  ["betaOverAlpha", "thetaOverBeta"].includes(index) ||
  INDICES.some(({ name, unit }) => name === index && unit === "µV²");

/** Null during an artefact. A sensor on the body judges its own signal, and an artefact in the EEG does not concern it. */
function cleanValue(estimate: Estimate, index: Index): number | null {
  const isOfBody = BODY_INDICES.some(({ name }) => name === index);
  const value = estimate.artefact && !isOfBody ? null : indexValue(estimate, index);
  const scaled = value !== null && isInDecibels(index) ? 10 * Math.log10(value) : value;
  return scaled !== null && Number.isFinite(scaled) ? rounded(scaled) : null;
}

/** Gaussian noise with a mean of 0, a standard deviation of 1 and the given correlation between neighbours. */
function* noise(seed: number, lagCorrelation: number): Generator<number, never> {
  const random = new Random(seed);
  for (
    let value = random.normal();
    ;
    value = lagCorrelation * value + Math.sqrt(1 - lagCorrelation ** 2) * random.normal()
  ) {
    yield value;
  }
}

function* replayOf(values: readonly number[]): Generator<number, never> {
  for (let index = 0; ; index++) yield yokedReading(values, index);
}

type Baseline = { readonly mean: number; readonly sd: number; readonly valuesSd: readonly number[] };

/**
 * Activation is already in standard deviations of the baseline, and has no values until the baseline is over. Its
 * threshold comes from noise in its place. Neighbouring values share three of their four seconds.
 */
function activationBaseline(): Baseline {
  const values = noise(1, 0.75);
  return { mean: 0, sd: 1, valuesSd: indices(5000).map(() => values.next().value) };
}

/** False if the baseline is missing, has too few clean seconds, or never varies. */
export function hasBaseline(baselines: IndexBaselines | undefined, index: Index): boolean {
  const values = baselines?.[index === "activation" ? "alpha" : index] ?? [];
  return values.length >= MIN_BASELINE_SEC && new Set(values).size > 1;
}

function baselineOf(baselines: IndexBaselines | undefined, index: Index): Baseline | null {
  if (!baselines || !hasBaseline(baselines, index)) return null;
  if (index === "activation") return activationBaseline();
  const values = baselines[index];
  const [centre, sd] = [mean(values), Math.sqrt(variance(values))];
  return { mean: centre, sd, valuesSd: values.map((value) => (value - centre) / sd) };
}

const follow = (last: number | undefined, value: number): number =>
  last === undefined ? value : last + FOLLOW_SHARE * (value - last);

function smoothed(values: readonly number[]): number[] {
  const result: number[] = [];
  for (const value of values) result.push(follow(result.at(-1), value));
  return result;
}

type Sham = { readonly signal: "replay" | "surrogate"; readonly valuesSd: Iterator<number, never> };

/** One run. Its values are in standard deviations of the baseline. */
class Run {
  private readonly own: number[] = [];
  private readonly shownSd: number[] = [];
  /** The smoothed values from which the threshold comes: the baseline's and, if it is adaptive, all that were shown since. */
  private readonly history: number[];
  private smoothedSd?: number;
  private rewardedSec = 0;
  private display: NeurofeedbackDisplay = { level: 0.25, isRewarded: false, disturbedSec: 0 };

  constructor(
    readonly step: RunStep,
    private readonly baseline: Baseline,
    earlierShownSd: readonly number[],
    private readonly sham: Sham | null,
  ) {
    this.history = smoothed([...baseline.valuesSd, ...(step.adaptive ? earlierShownSd : [])]);
  }

  get thresholdSd(): number {
    const { direction, rewardedPercent, adaptive } = this.step;
    const sinceCount = this.history.length - this.baseline.valuesSd.length;
    const values = adaptive && sinceCount > 0 ? this.history.slice(-ADAPTIVE_SEC) : this.history;
    return quantile(values, direction === "up" ? 1 - rewardedPercent / 100 : rewardedPercent / 100);
  }

  push(estimate: Estimate): NeurofeedbackDisplay {
    const value = cleanValue(estimate, this.step.index);
    // A sham also stops for the participant's own artefacts, or they could tell it from the real thing.
    this.display =
      value === null
        ? { ...this.display, isRewarded: false, disturbedSec: this.display.disturbedSec + 1 }
        : this.displayFor(value);
    return this.display;
  }

  private displayFor(value: number): NeurofeedbackDisplay {
    const { step, baseline, sham } = this;
    const valueSd = rounded(sham ? sham.valuesSd.next().value : (value - baseline.mean) / baseline.sd);
    this.own.push(value);
    this.shownSd.push(valueSd);
    this.smoothedSd = follow(this.smoothedSd, valueSd);
    const beyondSd = (step.direction === "up" ? 1 : -1) * (this.smoothedSd - this.thresholdSd);
    if (step.adaptive) this.history.push(this.smoothedSd);
    if (beyondSd > 0) this.rewardedSec++;
    return { level: rounded(1 / (1 + Math.exp(-beyondSd))), isRewarded: beyondSd > 0, disturbedSec: 0 };
  }

  finish(run: number): StoredRun {
    const { step, baseline, own, shownSd, rewardedSec, sham } = this;
    const { index, direction, durationSec } = step;
    const change =
      own.length > 0
        ? { mean: rounded(mean(own)), changeSd: rounded((mean(own) - baseline.mean) / baseline.sd) }
        : { mean: null, changeSd: null };
    const result = {
      run,
      index,
      direction,
      durationSec,
      cleanSec: own.length,
      baselineMean: rounded(baseline.mean),
      ...change,
    };
    return { result, shownSd, rewardedSec, signal: sham?.signal ?? "own" };
  }
}

/** What a visit or a rehearsal knows when a run starts. */
type NeurofeedbackState = {
  readonly seed: number;
  readonly baselines?: IndexBaselines;
  readonly runs: readonly StoredRun[];
  /** In the sham condition, the runs of other participants that may be replayed. Null for real feedback. */
  readonly replays: readonly StoredRun[] | null;
};

type NeurofeedbackOptions = {
  state(): NeurofeedbackState;
  onBaseline(baselines: IndexBaselines): void;
  onRun(run: StoredRun): void;
  /** Called each second of a run, and with null when the run is over. */
  onDisplay?(display: NeurofeedbackDisplay | null): void;
  addMarker(marker: Marker): void;
};

const trainsAlike = ({ result }: StoredRun, step: RunStep): boolean =>
  result.index === step.index && result.direction === step.direction;

/** Replays another participant's run. If there is none, as for a study's first participant, noise stands in for it. */
function shamFor(step: RunStep, baseline: Baseline, { seed, runs, replays }: NeurofeedbackState): Sham | null {
  if (!replays) return null;
  const runSeed = deriveSeed(seed, "neurofeedback", runs.length);
  const usable = replays.filter(
    (run) => run.signal === "own" && trainsAlike(run, step) && run.shownSd.length >= MIN_REPLAY_SEC,
  );
  // A run with the same number carries as much learning as this participant could have had by now.
  const sameNumber = usable.filter(({ result }) => result.run === runs.length + 1);
  const candidates = sameNumber.length > 0 ? sameNumber : usable;
  if (candidates.length > 0) {
    return { signal: "replay", valuesSd: replayOf(candidates[new Random(runSeed).integer(candidates.length)].shownSd) };
  }
  const lagCorrelation = correlation(baseline.valuesSd.slice(1), baseline.valuesSd.slice(0, -1));
  return { signal: "surrogate", valuesSd: noise(runSeed, clamp(lagCorrelation || 0, 0, 0.95)) };
}

/** Follows a visit's signal and markers: measures the eyes-open baseline, and gives feedback while a run is on screen. */
export class Neurofeedback {
  private readonly recent: Estimate[] = [];
  private run: Run | null = null;

  constructor(private readonly options: NeurofeedbackOptions) {}

  /** Call this with each step that goes on screen, and with null when the screen is cleared. A run that is cut short is dropped. */
  show(step: Step | null): void {
    if (this.run) this.options.onDisplay?.(null);
    this.run = null;
    if (step?.type !== "neurofeedback") return;
    const state = this.options.state();
    const baseline = baselineOf(state.baselines, step.index);
    const earlier = state.runs.filter((run) => trainsAlike(run, step)).flatMap(({ shownSd }) => shownSd);
    this.run = baseline && new Run(step, baseline, earlier, shamFor(step, baseline, state));
  }

  push(event: StreamEvent): void {
    if (event.kind === "estimate") this.pushEstimate(event);
    if (event.kind !== "marker" || event.durationSec === 0) return;
    if (event.label === SPAN_MARKERS.baselineOpen) this.options.onBaseline(this.baselinesIn(event));
    if (event.label === NEUROFEEDBACK_MARKER && this.run) {
      this.options.onRun(this.run.finish(this.options.state().runs.length + 1));
      this.show(null);
    }
  }

  private pushEstimate(estimate: Estimate): void {
    this.recent.push(estimate);
    if (this.recent.length > LONGEST_BASELINE_SEC) this.recent.shift();
    const { run } = this;
    if (!run) return;
    const thresholdSd = rounded(run.thresholdSd);
    const display = run.push(estimate);
    this.options.onDisplay?.(display);
    const data = {
      index: run.step.index,
      thresholdSd,
      level: display.level,
      rewarded: display.isRewarded,
      artefact: display.disturbedSec > 0,
    };
    this.options.addMarker(instantMarker(FEEDBACK_MARKER, estimate.timeSec, data));
  }

  private baselinesIn({ timeSec: startSec, durationSec }: Marker): IndexBaselines {
    const within = this.recent.filter(
      ({ timeSec }) => timeSec >= startSec + INDEX_WINDOW_SEC && timeSec <= startSec + durationSec,
    );
    return Object.fromEntries(
      [...INDICES, ...BODY_INDICES].map(({ name }) => [
        name,
        within.flatMap((estimate) => cleanValue(estimate, name) ?? []),
      ]),
    );
  }
}
