// The `lagged` rule for head movement, causally and offline. It runs after the filters, and passes the motion through
// the same filters, so that a sample of a still head is never changed.
import { correlation, indices, quantile, variance } from "../../core/numbers.ts";
import type { ArtefactComponents } from "../../signal/artefacts.ts";
import { componentsToRemove, removeComponents } from "../../signal/component-removal.ts";
import { FilterBank, zeroPhaseSignals } from "../../signal/filter-bank.ts";
import { butterworth, type Section } from "../../signal/filter-design.ts";
import { fastIca } from "../../signal/ica.ts";
import { MotionCleaner } from "../../signal/motion/cleaner.ts";
import { axesOf, FOLD_COUNT, LaggedFit, laggedAxes, movementGate } from "../../signal/motion/lagged.ts";
import { spreadOf } from "../../signal/motion/stillness.ts";
import type { HeadMotion } from "../../signal/motion/terms.ts";
import { mix, type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import type { Recipe } from "../recipe.ts";
import { type CleanWindow, joinSamples, joinSignals } from "./clean-window.ts";
import { isFilter, sectionsOf } from "./filters.ts";

/** The fit ignores what is slower than this: offsets, drift and a change of posture. */
const FITTING_LOW_HZ = 0.3;
/** Older movement counts less, by this time constant. Stillness does not age it. */
const MEMORY_SEC = 60;
/** With fewer electrodes, a scalp pattern of movement cannot be told from the brain's. */
const FEWEST_FOR_PATTERNS = 8;
/** ICA is fitted on at most this much signal. */
const MOST_ICA_SEC = 120;
/** An ICA component is taken for movement if it is usually this many times larger while the head moves. */
const LEAST_TIMES_STILL = 2.5;
const KEEP_ABOVE_HZ = 8;

/** Whether a second can be fitted: it has every sensor that the first such second had. */
const hasAxes = (window: CleanWindow, axisCount: number): boolean =>
  axisCount > 0 && axesOf(window.motion).length === axisCount && sampleCountOf(window.eeg) > 0;

const joinMotion = (windows: readonly CleanWindow[]): HeadMotion => ({
  ...windows[0].motion,
  acceleration: joinSignals(windows.map(({ motion }) => motion.acceleration)),
  turning: joinSignals(windows.map(({ motion }) => motion.turning)),
});

const filtersOf = ({ steps, rateHz }: Recipe): Section[] =>
  steps.filter(isFilter).flatMap((step) => sectionsOf(step, rateHz));

const highPassOf = ({ rateHz }: Recipe): Section[] => butterworth({ order: 1, rateHz, lowHz: FITTING_LOW_HZ });

const subtract = (eeg: Signals, artefact: Signals, gate: Float64Array): Signals =>
  eeg.map((signal, channel) => signal.map((value, at) => value - gate[at] * artefact[channel][at]));

const isOpen = (gate: Float64Array): boolean => gate.some((share) => share > 0);

/** With enough electrodes, the `regression` rule is used too, for what does not grow in proportion to the movement. */
function nonLinearStage({ rateHz, channels }: Recipe): (window: CleanWindow) => CleanWindow {
  if (channels.length < FEWEST_FOR_PATTERNS) return (window) => window;
  const cleaner = new MotionCleaner(rateHz, channels.length);
  return (window) => ({ ...window, eeg: cleaner.push(window.eeg, window.motion) });
}

/** Learns as it goes, from nothing after the end of the second that it cleans. What it learned outlasts a gap. */
export class CausalLaggedMotion {
  private readonly fit = new LaggedFit();
  private nonLinear = (window: CleanWindow): CleanWindow => window;
  private axisCount = 0;
  private movingCount = 0;
  private run: { axes: FilterBank; fittedAxes: FilterBank; eeg: FilterBank } | null = null;
  private previous: { window: CleanWindow; axes: Signals; fittedAxes: Signals } | null = null;

  constructor(private readonly recipe: Recipe) {}

  push(window: CleanWindow): CleanWindow {
    if (window.raw.startsStretch) this.nonLinear = nonLinearStage(this.recipe);
    // Each learns from the uncorrected signal, since a fit that comes and goes would confuse the other.
    const [linear, nonLinear] = [this.regress(window), this.nonLinear(window)];
    return nonLinear.eeg !== window.eeg && spreadOf(nonLinear.eeg) < spreadOf(linear.eeg) ? nonLinear : linear;
  }

  private regress(window: CleanWindow): CleanWindow {
    const { recipe, fit } = this;
    this.axisCount ||= axesOf(window.motion).length;
    const usable = hasAxes(window, this.axisCount);
    if (!usable || window.raw.startsStretch) [this.run, this.previous] = [null, null];
    if (!usable) return window;
    const filters = filtersOf(recipe);
    this.run ??= {
      axes: new FilterBank(filters.length > 0 ? filters : highPassOf(recipe), this.axisCount),
      fittedAxes: new FilterBank(highPassOf(recipe), this.axisCount),
      eeg: new FilterBank(highPassOf(recipe), window.eeg.length),
    };
    const axes = this.run.axes.push(axesOf(window.motion));
    const current = { window, axes, fittedAxes: this.run.fittedAxes.push(axes) };
    const fittedEeg = this.run.eeg.push(window.eeg);
    const both = this.previous ? [this.previous, current] : [current];
    const start = sampleCountOf(this.previous?.axes ?? []);
    this.previous = current;

    const gate = movementGate(joinMotion(both.map((part) => part.window)), recipe.rateHz).subarray(start);
    if (!isOpen(gate)) return window;
    const lagged = (name: "axes" | "fittedAxes"): Signals =>
      laggedAxes(joinSignals(both.map((part) => part[name])), start, start + gate.length, recipe.rateHz);
    fit.fade(Math.exp(-1 / MEMORY_SEC));
    fit.add(this.movingCount++ % FOLD_COUNT, lagged("fittedAxes"), fittedEeg, gate);
    const weights = fit.weights();
    if (!weights) return window;
    const corrected = subtract(window.eeg, mix(weights, lagged("axes")), gate);
    // What was learned from one movement may not hold for the next, and subtracting it would then add an artefact.
    const eeg = corrected.map((signal, at) => (variance(signal) < variance(window.eeg[at]) ? signal : window.eeg[at]));
    return { ...window, eeg };
  }
}

type OnComponents = (found: ArtefactComponents) => void;

/** Unbroken signal with its motion. */
type Piece = { readonly windows: readonly CleanWindow[]; readonly eeg: Signals; readonly gate: Float64Array };

/** Fits once on all the movement, with lags on both sides, and then removes what ICA still finds of it. */
export function laggedMotionOffline(
  windows: readonly CleanWindow[],
  recipe: Recipe,
  onComponents?: OnComponents,
): readonly CleanWindow[] {
  const { rateHz } = recipe;
  const axisCount = Math.max(...windows.map(({ motion }) => axesOf(motion).length));
  const groups: CleanWindow[][] = [];
  for (const [at, window] of windows.entries()) {
    if (!hasAxes(window, axisCount)) continue;
    if (window.raw.startsStretch || at === 0 || groups.at(-1)?.at(-1) !== windows[at - 1]) groups.push([]);
    groups[groups.length - 1].push(window);
  }
  const pieces = groups.map((group) => ({
    windows: group,
    eeg: joinSignals(group.map(({ eeg }) => eeg)),
    gate: movementGate(joinMotion(group), rateHz),
  }));
  if (!pieces.some(({ gate }) => isOpen(gate))) return windows;

  const cleaned = new Map<CleanWindow, Signals>();
  for (const piece of removeByIca(regress(pieces, recipe), recipe, onComponents)) {
    let end = 0;
    for (const window of piece.windows) {
      end += sampleCountOf(window.eeg);
      cleaned.set(window, sliceSignals(piece.eeg, end - sampleCountOf(window.eeg), end));
    }
  }
  let nonLinear = nonLinearStage(recipe);
  return windows.map((window) => {
    if (window.raw.startsStretch) nonLinear = nonLinearStage(recipe);
    return nonLinear({ ...window, eeg: cleaned.get(window) ?? window.eeg });
  });
}

function regress(pieces: readonly Piece[], recipe: Recipe): readonly Piece[] {
  const { rateHz } = recipe;
  const slowRemoved = (signals: Signals): Signals => zeroPhaseSignals(highPassOf(recipe), signals);
  const fit = new LaggedFit();
  let movingCount = 0;
  const prepared = pieces.map(({ windows, eeg, gate }) => {
    const starts = indices(Math.ceil(gate.length / rateHz))
      .map((second) => second * rateHz)
      .filter((start) => isOpen(gate.subarray(start, start + rateHz)));
    const axes = slowRemoved(axesOf(joinMotion(windows)));
    const regressors = (start: number): Signals =>
      laggedAxes(axes, start, Math.min(gate.length, start + rateHz), rateHz);
    const fittedEeg = slowRemoved(eeg);
    for (const start of starts) {
      const [second, secondGate] = [
        sliceSignals(fittedEeg, start, start + rateHz),
        gate.subarray(start, start + rateHz),
      ];
      fit.add((movingCount++ >> 1) % FOLD_COUNT, regressors(start), second, secondGate);
    }
    return { starts, regressors };
  });
  const weights = fit.weights();
  if (!weights) return pieces;
  return pieces.map((piece, index) => {
    const eeg = piece.eeg.map((signal) => signal.slice());
    for (const start of prepared[index].starts) {
      const artefact = mix(weights, prepared[index].regressors(start));
      const second = subtract(sliceSignals(eeg, start, start + rateHz), artefact, piece.gate.subarray(start));
      for (const [channel, signal] of second.entries()) eeg[channel].set(signal, start);
    }
    return { ...piece, eeg };
  });
}

/** The upper quartile of the magnitude, which one blink or jolt does not raise. */
const usualSize = (signal: Float64Array): number => quantile(signal.map(Math.abs), 0.75);

/** Removes, while the head moves, the slow part of each component that is far larger then than while it is still. */
function removeByIca(pieces: readonly Piece[], recipe: Recipe, onComponents?: OnComponents): readonly Piece[] {
  const { rateHz, seed, channels } = recipe;
  if (channels.length < FEWEST_FOR_PATTERNS) return pieces;
  const gate = joinSamples(pieces.map((piece) => piece.gate));
  const [moving, still] = [1, 0].map((state) => {
    const all = indices(gate.length).filter((at) => Math.abs(gate[at] - state) < 1e-9);
    const stride = Math.ceil(all.length / ((MOST_ICA_SEC / 2) * rateHz));
    return all.filter((_, place) => place % stride === 0);
  });
  if (moving.length < 2 * rateHz || still.length < 2 * rateHz) return pieces;
  const slowRemoved = pieces.map(({ eeg }) => zeroPhaseSignals(highPassOf(recipe), eeg));
  const chosen = [...moving, ...still];
  const ica = fastIca(
    joinSignals(slowRemoved).map((signal) => Float64Array.from(chosen, (at) => signal[at])),
    { seed },
  );
  const flagged = indices(ica.sources.length).filter((index) => {
    const source = ica.sources[index];
    return usualSize(source.subarray(0, moving.length)) > LEAST_TIMES_STILL * usualSize(source.subarray(moving.length));
  });
  const removal = { sources: componentsToRemove(ica, flagged), keepAboveHz: KEEP_ABOVE_HZ };
  if (onComponents) {
    const axes = joinMotion(pieces.flatMap(({ windows }) => windows)).acceleration;
    const atChosen = axes.map((axis) => Float64Array.from(chosen, (at) => axis[at]));
    const correlations = ica.sources.map((source) => atChosen.map((axis) => correlation(source, axis)));
    onComponents({ ica, correlations, flagged, removal });
  }
  if (flagged.length === 0) return pieces;
  return pieces.map((piece, index) => {
    const kept = removeComponents(slowRemoved[index], removal, rateHz);
    const artefact = slowRemoved[index].map((signal, channel) => signal.map((value, at) => value - kept[channel][at]));
    return { ...piece, eeg: subtract(piece.eeg, artefact, piece.gate) };
  });
}
