import { median, sum } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { FilterBank } from "../filter-bank.ts";
import { butterworth, type Section } from "../filter-design.ts";
import { timesTransposed } from "../matrix.ts";
import { mix, pack, packCentred, type Signals, sampleCountOf, type Weights } from "../signals.ts";
import { type CrossProducts, fitArtefact } from "./fit.ts";
import { isMoving } from "./stillness.ts";
import { type HeadMotion, MotionTerms } from "./terms.ts";

/**
 * EEG and motion are both filtered to this band for the fit. It evens out the EEG's falling spectrum, so that drift does
 * not dominate the fit, and it ignores offsets and mains hum.
 */
const FITTING_BAND = { lowHz: 2, highHz: 16, independentSamplesPerSec: 25 };
/** Older movement counts less, by this time constant. Time during which the head is still is not counted. */
const MEMORY_SEC = 60;
/** A sample whose unexplained power is above this many medians, such as a blink's, is weighted down. */
const OUTLIER_MEDIANS = 2;
/** The fits of two windows are cross-faded over this time, so that no step appears in the signal. */
const FADE_SEC = 0.06;

/**
 * Subtracts what head movement predicts of the EEG, learning as it goes. It uses nothing after the end of the window
 * that it is cleaning, and returns the windows of a still head as they are.
 * Give it the EEG before any high-pass, which would distort the artefact but not the motion.
 */
export class MotionCleaner {
  private readonly band: readonly Section[];
  private readonly eegInBand: FilterBank;
  private terms: MotionTerms | undefined;
  /** How many axes each sensor has given. */
  private layout = "";
  private sums: CrossProducts | undefined;
  private latestFit: Weights | undefined;
  /** The fit that was subtracted from the last window, if any was. */
  private applied: Weights | undefined;
  private wasMoving = false;

  constructor(
    private readonly rateHz: number,
    channelCount: number,
  ) {
    const { lowHz, highHz } = FITTING_BAND;
    this.band = [...butterworth({ order: 1, rateHz, lowHz }), ...butterworth({ order: 2, rateHz, highHz })];
    this.eegInBand = new FilterBank(this.band, channelCount);
  }

  /** Cleans the next window, of about a second. One with no motion, or a value that is not finite, is left alone. */
  push(eeg: Signals, motion: HeadMotion): Signals {
    const axes = [...motion.acceleration, ...motion.turning];
    if (axes.length === 0 || sampleCountOf(eeg) === 0 || !Number.isFinite(sum([...eeg, ...axes].map(sum)))) {
      this.applied = undefined;
      return eeg;
    }
    const regressors = this.termsFor(motion).push(motion);
    const inBand = this.eegInBand.push(eeg);
    const moving = isMoving(motion);
    // A lagged artefact outlasts its movement, so the next window is cleaned too.
    const active = moving || this.wasMoving;
    if (active) this.learn(regressors.inFittingBand(), inBand);
    this.wasMoving = moving;
    const [before, fit] = [this.applied, active ? this.latestFit : undefined];
    if (!before && !fit) return eeg;
    const plain = regressors.plain();
    const [outgoing, incoming] = [before, fit].map((weights) => weights && mix(weights, plain));
    const helps = incoming !== undefined && lowersVariance(eeg, incoming);
    this.applied = helps ? fit : undefined;
    return helps || outgoing ? this.subtract(eeg, outgoing, helps ? incoming : undefined) : eeg;
  }

  /** What was learned of one set of sensors does not carry over to another. */
  private termsFor({ acceleration, turning }: HeadMotion): MotionTerms {
    const layout = `${acceleration.length}+${turning.length}`;
    if (this.terms && layout === this.layout) return this.terms;
    this.layout = layout;
    this.sums = undefined;
    this.latestFit = undefined;
    this.applied = undefined;
    this.terms = new MotionTerms(this.rateHz, acceleration.length + turning.length, this.band);
    return this.terms;
  }

  private learn(regressors: Signals, eeg: Signals): void {
    const rootWeights = sampleWeights(eeg, this.latestFit && mix(this.latestFit, regressors));
    const weighted = pack([...regressors, ...eeg]);
    for (let start = 0; start < weighted.length; start += rootWeights.length) {
      for (let index = 0; index < rootWeights.length; index++) weighted[start + index] *= rootWeights[index];
    }
    const products = timesTransposed(weighted, weighted, regressors.length + eeg.length);
    const durationSec = rootWeights.length / this.rateHz;
    const keptShare = Math.exp(-durationSec / MEMORY_SEC);
    if (this.sums) addScaled(products, this.sums.products, keptShare);
    const independentCount =
      keptShare * (this.sums?.independentCount ?? 0) + durationSec * FITTING_BAND.independentSamplesPerSec;
    this.sums = { products, regressorCount: regressors.length, independentCount };
    this.latestFit = fitArtefact(this.sums);
  }

  private subtract(eeg: Signals, outgoing: Signals | undefined, incoming: Signals | undefined): Signals {
    return eeg.map((signal, channel) =>
      signal.map((value, index) => {
        const share = Math.min(1, (index + 1) / (FADE_SEC * this.rateHz));
        return value - share * (incoming?.[channel][index] ?? 0) - (1 - share) * (outgoing?.[channel][index] ?? 0);
      }),
    );
  }
}

/** What was learned from one movement may not hold for the next, and subtracting it would then add an artefact. */
function lowersVariance(eeg: Signals, artefact: Signals): boolean {
  const [signal, predicted] = [packCentred(eeg), packCentred(artefact)];
  return 2 * dot(signal, predicted) > dot(predicted, predicted);
}

/** The square root of each sample's weight in the fit. */
function sampleWeights(eeg: Signals, predicted: Signals | undefined): Float64Array {
  const power = new Float64Array(sampleCountOf(eeg));
  for (const [channel, signal] of eeg.entries()) {
    for (let index = 0; index < power.length; index++)
      power[index] += (signal[index] - (predicted?.[channel][index] ?? 0)) ** 2;
  }
  const limit = OUTLIER_MEDIANS * median(power);
  return power.map((value) => (value > limit ? Math.sqrt(limit / value) : 1));
}
