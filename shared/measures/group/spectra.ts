// `spectrum` and `time-frequency`: power by condition, over frequency alone or over time too.

import { UserError } from "../../core/errors.ts";
import { indices, mean } from "../../core/numbers.ts";
import type { Study } from "../../study/study.ts";
import { planCleaning } from "../cleaning.ts";
import type { Delays } from "../display-delay.ts";
import type { SpectrumResult, TimeFrequencyResult } from "../results.ts";
import { POWER_CLEANING, type QuestionSettings } from "../settings.ts";
import { baselineOf, delayChoice } from "./erp.ts";
import { decibels } from "./trial-table.ts";
import type { Wave } from "./wave-tests.ts";
import { planWaves, shownWaves, type WavePlan } from "./waves.ts";

const SPECTRUM_HZ = { lowHz: 1, highHz: 45 };

/** With half as many cycles as hertz, every wavelet has an SD of 80 ms and 2 Hz. These steps follow that resolution. */
const USUAL_FREQUENCIES_HZ = indices(19).map((step) => 4 + 2 * step);
const TIME_STEP_SEC = 0.05;
/** A long epoch gets a coarser step. */
const MOST_TIMES = 200;
/** A wavelet that is centred later than this would see the response. */
const BASELINE_END_SEC = -0.2;

export function planSpectrum(study: Study, settings: QuestionSettings<"spectrum">): WavePlan<SpectrumResult> {
  const { questions, finish } = planWaves(study, settings, {
    shape: { kind: "spectrum", ...SPECTRUM_HZ },
    cleaning: planCleaning(settings, POWER_CLEANING, study.cleaned ?? false),
    delay: {},
    steps: ["Each trial's spectrum was put in dB, and trials were averaged within participant and condition."],
  });
  return {
    questions,
    finish(read, partial) {
      const analysis = finish(read, partial);
      const frequenciesHz = analysis.axes.frequenciesHz ?? [];
      return {
        kind: "spectrum",
        frequenciesHz,
        ...shownWaves(analysis, "Db", (points) => points),
        ...analysis.common(),
        settings,
      };
    },
  };
}

export function planTimeFrequency(
  study: Study,
  settings: QuestionSettings<"time-frequency">,
  storedDelays?: Delays,
): WavePlan<TimeFrequencyResult> {
  const { fromSec, toSec, cycles } = settings;
  const baselineSec = baselineOf(settings, BASELINE_END_SEC);
  const stepSec = TIME_STEP_SEC * Math.ceil((toSec - fromSec) / TIME_STEP_SEC / MOST_TIMES);
  const firstStep = Math.ceil(fromSec / stepSec - 1e-9);
  const timesSec = indices(Math.floor(toSec / stepSec + 1e-9) - firstStep + 1).map((step) =>
    Number(((firstStep + step) * stepSec).toFixed(6)),
  );
  const baseline = indices(timesSec.length).filter(
    (time) => baselineSec && timesSec[time] >= baselineSec[0] && timesSec[time] <= baselineSec[1],
  );
  if (!baselineSec || baseline.length === 0) {
    throw new UserError("no-baseline", {
      problem: `Power is given as the change from a baseline, but the epoch from ${fromSec} to ${toSec} s has none.`,
      remedy: `Start the epoch before the event, such as at -0.5 s, or give a baseline of at least ${stepSec} s.`,
    });
  }
  const frequenciesHz = [...new Set(settings.frequenciesHz ?? USUAL_FREQUENCIES_HZ)].sort((a, b) => a - b);
  const wavelets = frequenciesHz.map((frequencyHz) => ({
    frequencyHz,
    cycleCount: cycles ?? Math.max(1, frequencyHz / 2),
  }));

  function toDecibels(wave: Wave): Wave {
    for (let start = 0; start < wave.length; start += timesSec.length) {
      const level = mean(baseline.map((time) => wave[start + time]));
      for (let at = start; at < start + timesSec.length; at++) wave[at] = decibels(wave[at] / level);
    }
    return wave;
  }
  const { questions, finish } = planWaves(study, settings, {
    shape: { kind: "time-frequency", fromSec, toSec, wavelets, timesSec },
    cleaning: planCleaning(settings, POWER_CLEANING, study.cleaned ?? false),
    delay: delayChoice(settings, storedDelays),
    finish: toDecibels,
    steps: [
      `Power was estimated every ${stepSec} s by Morlet wavelets at ${frequenciesHz.length} frequencies from ${frequenciesHz[0]} to ${frequenciesHz.at(-1)} Hz, with ${cycles ?? "half as many"} cycles${cycles ? "" : " as hertz"}.`,
      `Power was averaged within participant and condition, and given in dB from its mean from ${baselineSec.join(" to ")} s.`,
    ],
  });
  const rows = (points: number[]): number[][] =>
    frequenciesHz.map((_, row) => points.slice(row * timesSec.length, (row + 1) * timesSec.length));
  return {
    questions,
    finish(read, partial) {
      const analysis = finish(read, partial);
      return {
        kind: "time-frequency",
        frequenciesHz,
        timesSec,
        ...shownWaves(analysis, "Db", rows, false),
        ...analysis.common(),
        settings,
      };
    },
  };
}
