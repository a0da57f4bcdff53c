import { indices } from "../../core/numbers.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { FilterBank } from "../../signal/filter-bank.ts";
import { MotionCleaner } from "../../signal/motion/cleaner.ts";
import { interpolatorFor } from "../../signal/spline.ts";
import type { Recipe, Step } from "../recipe.ts";
import type { GradedWindow } from "../windows/raw-window.ts";
import { CausalResampler } from "./causal-resampler.ts";
import { type CleanWindow, needsResampling, selectChannels, sourceChannelsOf, withResampled } from "./clean-window.ts";
import { sectionsOf } from "./filters.ts";
import { CausalLaggedMotion } from "./lagged-motion.ts";
import { averageReference, referenceWindow } from "./reference.ts";
import { AdaptiveRejection, repairDead } from "./repair.ts";
import { type Fitter, TrailingIca } from "./trailing-ica.ts";

type Stage = (window: CleanWindow) => CleanWindow;

const outlastsGaps = (step: Step): boolean => step.kind === "motion" && step.rule === "lagged";

/** Runs a recipe's steps a window at a time, from past signal alone. Training and live use share it. */
export class CausalCleaner {
  readonly sourceChannels: readonly number[];
  private steps: readonly Stage[] = [];
  private stages: readonly Stage[] = [];

  constructor(
    readonly recipe: Recipe,
    private readonly source: StreamInfo,
    private readonly fitter: Fitter,
  ) {
    this.sourceChannels = sourceChannelsOf(recipe, source);
  }

  push(raw: GradedWindow): CleanWindow {
    if (raw.startsStretch) {
      const { recipe, fitter } = this;
      this.steps = recipe.steps.map(
        (step, at) => (outlastsGaps(step) && this.steps[at]) || causalStage(step, recipe, fitter),
      );
      this.stages = [...this.resampling(), ...this.steps];
    }
    return this.stages.reduce((window, stage) => stage(window), selectChannels(raw, this.sourceChannels));
  }

  private resampling(): Stage[] {
    if (!needsResampling(this.recipe, this.source)) return [];
    const resampler = new CausalResampler(Math.round(this.source.rateHz), this.recipe.rateHz);
    return [(window) => withResampled(window, resampler.push(window.eeg))];
  }
}

/** A step in its starting state, for one stretch of signal. */
export function causalStage(step: Step, recipe: Recipe, fitter: Fitter): Stage {
  const stageOf = (state: { push: Stage }): Stage => state.push.bind(state);
  switch (step.kind) {
    case "notch":
    case "highpass":
    case "bandpass": {
      const filters = new FilterBank(sectionsOf(step, recipe.rateHz), recipe.channels.length);
      return (window) => ({ ...window, eeg: filters.push(window.eeg) });
    }
    case "reference": {
      if (!step.channels) return referenceWindow;
      const others = indices(recipe.channels.length).filter((at) => !step.channels?.includes(recipe.channels[at]));
      return (window) => ({ ...window, eeg: averageReference(window.eeg, others) });
    }
    case "repair": {
      const interpolator = interpolatorFor(recipe.channels);
      return (window) => repairDead(window, interpolator);
    }
    case "motion": {
      if (step.rule === "lagged") return stageOf(new CausalLaggedMotion(recipe));
      if (step.rule !== "regression") return stageOf(new TrailingIca(step.rule, recipe, fitter));
      const cleaner = new MotionCleaner(recipe.rateHz, recipe.channels.length);
      return (window) => ({ ...window, eeg: cleaner.push(window.eeg, window.motion) });
    }
    case "blinks":
      return stageOf(new TrailingIca("blinks", recipe, fitter));
    case "reject":
      return stageOf(new AdaptiveRejection(interpolatorFor(recipe.channels)));
  }
}
