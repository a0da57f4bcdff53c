// `erp`: averages and difference waves, with mean amplitude and peak latency in named windows.
import { UserError } from "../../core/errors.ts";
import { argMax, indices } from "../../core/numbers.ts";
import type { Study } from "../../study/study.ts";
import { planCleaning } from "../cleaning.ts";
import type { DelayChoice, Delays } from "../display-delay.ts";
import type { ErpResult, ErpWindow, VariableSummary } from "../results.ts";
import { type EpochSettings, ERP_CLEANING, type QuestionSettings } from "../settings.ts";
import { type DesignVariable, summarise, testDesign } from "./design-tests.ts";
import { someOf } from "./recordings.ts";
import { meansOver, type Wave } from "./wave-tests.ts";
import { planWaves, shownWaves, type WaveAnalysis, type WavePlan } from "./waves.ts";

/** Usual windows. A study's own should be chosen before its data are seen. */
const ERP_WINDOWS: readonly ErpWindow[] = [
  { name: "N170", fromSec: 0.13, toSec: 0.2, polarity: "negative" },
  { name: "P300", fromSec: 0.3, toSec: 0.5, polarity: "positive" },
  { name: "LPP", fromSec: 0.4, toSec: 0.8, polarity: "positive" },
];

/** The baseline that the settings give, checked against the epoch; null if there is none. */
export function baselineOf(
  { fromSec, toSec, baselineRangeSec }: EpochSettings,
  defaultEndSec: number,
): readonly [number, number] | null {
  if (!(fromSec < toSec)) {
    throw new UserError("bad-epochs", {
      problem: `An epoch cannot run from ${fromSec} to ${toSec} s.`,
      remedy: "Give the start and then the end, in seconds from the event, such as -0.2 and 0.8.",
    });
  }
  if (!baselineRangeSec)
    return fromSec < 0 ? [fromSec, Math.min(toSec, fromSec < defaultEndSec ? defaultEndSec : 0)] : null;
  const [startSec, endSec] = baselineRangeSec;
  if (fromSec <= startSec && startSec < endSec && endSec <= toSec) return [startSec, endSec];
  throw new UserError("bad-epochs", {
    problem: `The baseline from ${startSec} to ${endSec} s is empty, or reaches outside the epoch.`,
    remedy: `Choose a baseline between ${fromSec} and ${toSec} s.`,
  });
}

export const delayChoice = ({ displayDelayMs }: EpochSettings, stored?: Delays): DelayChoice =>
  displayDelayMs === undefined
    ? { storedSec: stored?.displayDelaySec, storedSoundSec: stored?.soundDelaySec }
    : { givenSec: displayDelayMs / 1000 };

/** A name such as N400 or P2 gives the polarity of the user's own window. */
function windowsOf({ windows, fromSec, toSec }: QuestionSettings<"erp">): ErpWindow[] {
  const fits = (window: ErpWindow): boolean =>
    fromSec <= window.fromSec && window.fromSec < window.toSec && window.toSec <= toSec;
  if (!windows) return ERP_WINDOWS.filter(fits);
  return windows.map((text) => {
    const [name, ...times] = text.split(/=|:(?=[^=]*$)/);
    const usual = ERP_WINDOWS.find((each) => each.name.toLowerCase() === name.toLowerCase());
    const polarity = usual?.polarity ?? (/^N\d/.test(name) ? "negative" : /^P\d/.test(name) ? "positive" : "either");
    const window = times.length > 0 ? { name, fromSec: Number(times[0]), toSec: Number(times[1]), polarity } : usual;
    if (window && fits(window)) return window;
    throw new UserError("bad-window", {
      problem: window
        ? `The window "${name}" runs from ${window.fromSec} to ${window.toSec} s, which is empty or outside the epoch (${fromSec} to ${toSec} s).`
        : `There is no window "${name}".`,
      remedy: `Choose among ${ERP_WINDOWS.map((each) => each.name).join(", ")}, or give a window within the epoch in seconds, such as early=0.08:0.13.`,
    });
  });
}

/** A single epoch is too noisy for a peak, so with one participant the latency is that of each condition's average. */
function measureWindows(
  { design, axes, waves, conditions }: WaveAnalysis,
  windows: readonly ErpWindow[],
): { variables: DesignVariable[]; ofAverages: VariableSummary[] } {
  const { electrodes, timesSec = [] } = axes;
  const [variables, ofAverages]: [DesignVariable[], VariableSummary[]] = [[], []];
  for (const { name, fromSec, toSec, polarity } of windows) {
    const times = indices(timesSec.length).filter(
      (time) => timesSec[time] >= fromSec - 1e-9 && timesSec[time] <= toSec + 1e-9,
    );
    const height = { positive: (value: number) => value, negative: (value: number) => -value, either: Math.abs }[
      polarity
    ];
    for (const [place, electrode] of electrodes.entries()) {
      const points = times.map((time) => place * timesSec.length + time);
      const latencyMs = (wave?: Wave): number =>
        wave && Number.isFinite(wave[points[0]])
          ? 1000 * timesSec[times[argMax(points.map((point) => height(wave[point])))]]
          : Number.NaN;
      const measure = `${name}_latency`;
      variables.push({ measure: `${name}_amplitude`, electrode, values: meansOver(waves, points) });
      if (design.unit === "participant")
        variables.push({ measure, electrode, values: waves.map((cells) => cells.map(latencyMs)) });
      else {
        const cells = conditions.map((each) => ({ condition: each.name, n: each.n, mean: latencyMs(each.mean) }));
        ofAverages.push({ measure, electrode, cells: cells.filter(({ mean }) => Number.isFinite(mean)) });
      }
    }
  }
  return { variables, ofAverages };
}

export function planErp(study: Study, settings: QuestionSettings<"erp">, storedDelays?: Delays): WavePlan<ErpResult> {
  const { fromSec, toSec } = settings;
  const [baselineSec, windows] = [baselineOf(settings, 0), windowsOf(settings)];
  const { questions, finish } = planWaves(study, settings, {
    // Left to Epochs, the usual baseline starts at the epoch's first sample, which may lie just before `fromSec`.
    shape: { kind: "erp", fromSec, toSec, baselineSec: settings.baselineRangeSec && baselineSec },
    cleaning: planCleaning(settings, ERP_CLEANING, study.cleaned ?? false),
    delay: delayChoice(settings, storedDelays),
    steps: [
      baselineSec
        ? `The mean from ${baselineSec.join(" to ")} s was subtracted as the baseline.`
        : "No baseline was subtracted.",
      "Epochs were averaged within participant and condition.",
    ],
  });
  return {
    questions,
    finish(read, partial) {
      const analysis = finish(read, partial);
      const { design, axes } = analysis;
      const { variables, ofAverages } = measureWindows(analysis, windows);
      const isTested = settings.windows && !partial && design.factors.every(({ levels }) => levels.length > 1);
      const tested = isTested ? testDesign(design, variables, settings) : undefined;
      const named = windows.map((window) => `${window.name} (${window.fromSec} to ${window.toSec} s)`).join(", ");
      return {
        kind: "erp",
        timesSec: axes.timesSec ?? [],
        ...shownWaves(analysis, "Uv", (points) => points),
        windows,
        tests: tested?.tests ?? [],
        contrasts: tested?.contrasts ?? [],
        summaries: [...summarise(design, variables), ...ofAverages],
        ...analysis.common(
          tested && {
            findings: tested.findings,
            steps: [`Mean amplitude and peak latency were measured in the windows ${named}.`, ...tested.steps],
            warnings:
              tested.untested.length > 0
                ? [
                    `These have too few usable values, or values that do not vary, and were not tested: ${someOf(tested.untested)}.`,
                  ]
                : [],
          },
        ),
        settings,
      };
    },
  };
}
