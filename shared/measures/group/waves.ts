// What `erp`, `spectrum` and `time-frequency` share: from the recordings' waves to averages, differences and clusters.
import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { indices, sum } from "../../core/numbers.ts";
import { ALPHA } from "../../statistics/test-result.ts";
import type { Study, StudyRecording } from "../../study/study.ts";
import type { CleaningPlan } from "../cleaning.ts";
import type { DelayChoice } from "../display-delay.ts";
import { interpolated, type RecordingWaves, type WaveQuestion, type WaveShape } from "../recording-waves.ts";
import type { ClusterFinding, GroupResult } from "../results.ts";
import type { CleaningSettings, ClusterSettings, DesignSettings } from "../settings.ts";
import { conditionReader, MARKER_COLUMN, missingConditions } from "./columns.ts";
import { type ConfoundValues, checkConfounds, confoundValues } from "./confounds.ts";
import { type Contrast, contrastsOf, type Design, designOf, missingCells, type Observation, sideOf } from "./design.ts";
import { designInWords, type Finding } from "./design-tests.ts";
import {
  excludedElectrodes,
  exclusionSteps,
  missingCellWarnings,
  type ReadRecording,
  recordingSteps,
  recordingWarnings,
  sequenceOf,
  someOf,
  spanOf,
  studyFacts,
  trialCounts,
  trialExclusion,
} from "./recordings.ts";
import { chosenElectrodes, includedRecordings } from "./trial-table.ts";
import {
  type CellWaves,
  contrastWaves,
  estimateWave,
  isTestable,
  planeCountOf,
  testClusters,
  type Wave,
  type WaveAxes,
  type WaveEstimate,
} from "./wave-tests.ts";

export type WavedRecording = ReadRecording & {
  readonly facts: RecordingWaves["facts"];
  readonly arrays: readonly (Float32Array | Float64Array)[];
};

type Settings = DesignSettings & CleaningSettings & ClusterSettings;

/** Beyond this many differences, no cluster could survive the correction. */
const MOST_CONTRASTS = 21;
/** Fewer epochs than this give a noisy average. */
const FEW_EPOCHS = 10;

/** How one kind of wave is made and shown. */
export type WaveKind = {
  readonly shape: WaveShape;
  readonly cleaning: CleaningPlan;
  readonly delay: DelayChoice;
  /** Turns an average into what is shown and tested, in place. */
  readonly finish?: (wave: Wave, axes: WaveAxes) => Wave;
  /** What is done after the recordings' own steps. */
  readonly steps: readonly string[];
};

export type WaveAnalysis = {
  readonly design: Design;
  readonly axes: WaveAxes;
  readonly waves: CellWaves;
  readonly conditions: readonly (WaveEstimate & { readonly name: string; readonly epochs: number })[];
  readonly differences: readonly (WaveEstimate & { readonly name: string; readonly smallestP?: number })[];
  readonly clusters: readonly ClusterFinding[];
  /** The rest of a result. Further tests add their findings, steps and warnings. */
  common(more?: {
    findings: readonly Finding[];
    steps: readonly string[];
    warnings: readonly string[];
  }): Omit<GroupResult, "kind" | "settings">;
};

export type WavePlan<Result> = {
  /** What to ask of each recording that takes part. */
  readonly questions: readonly { readonly recording: StudyRecording; readonly question: WaveQuestion }[];
  /** With `partial`, only the averages of the recordings so far. */
  finish(read: readonly WavedRecording[], partial?: GroupResult["partial"]): Result;
};

type WaveObservation = Observation & {
  readonly kept: number;
  readonly dropped: Readonly<Record<string, number>>;
  readonly confounds: ConfoundValues;
  /** Adds the wave, times the number of events in it, to running totals on the common axes. */
  addTo(totals: Wave, weights: Float64Array): void;
};

function observationsOf(
  read: readonly WavedRecording[],
  axes: WaveAxes,
  axis: readonly number[],
  levelsOf: (recording: StudyRecording, key: string) => string[],
): WaveObservation[] {
  const [sequence, planeCount] = [sequenceOf(read), planeCountOf(axes)];
  return read.flatMap(({ recording, facts, arrays }) => {
    const channels = axes.electrodes.map((name) => facts.electrodes.indexOf(name));
    const isSameAxis = facts.axis.length === axis.length && facts.axis.every((value, place) => value === axis[place]);
    return facts.groups.map(({ key, kept, dropped, weights: own, place, confounds }, group) => ({
      participant: recording.participant,
      name: `${recording.path.replace(/.*[\\/]/, "")} ${group + 1}`,
      levels: levelsOf(recording, key),
      kept,
      dropped,
      confounds: confoundValues(dropped.excluded ? Number.NaN : sequence.placeOf(recording, place), confounds),
      addTo(totals, weights) {
        for (const [electrode, channel] of channels.entries()) {
          if (!own[channel]) continue;
          const length = arrays[group].length / own.length;
          const stored = arrays[group].subarray(channel * length, (channel + 1) * length);
          const wave = isSameAxis ? stored : interpolated(facts.axis, stored, axis);
          for (let point = 0; point < planeCount; point++)
            totals[electrode * planeCount + point] += own[channel] * wave[point];
          weights[electrode] += own[channel];
        }
      },
    }));
  });
}

function nothingKept(observations: readonly WaveObservation[], read: readonly WavedRecording[]): UserError {
  const count = (reason: string): number => sum(observations.map(({ dropped }) => dropped[reason] ?? 0));
  const reasons = [
    [
      "outside-recording",
      "reach outside their recording",
      "Choose a shorter window, in seconds from the event, and check the onsets.",
    ],
    ["artefact", "were rejected as artefacts or flat", "Raise the rejection limit, and check the units of the signal."],
    ["gap", "have lost samples", "Choose a shorter window."],
    ["marked bad", "are marked as bad", "Remove the marks in Review."],
    ["excluded", "are excluded", "Undo an exclusion."],
  ]
    .filter(([reason]) => count(reason) > 0)
    .sort(([a], [b]) => count(b) - count(a));
  if (reasons.length === 0) {
    return new UserError("no-events", {
      problem: `No marker was found in ${counted(read.length, "recording")}.`,
      remedy: "Give recordings with markers, or a list of trials with their onsets and conditions.",
    });
  }
  return new UserError("no-epochs", {
    problem: `No trial can be used: ${reasons.map(([reason, text]) => `${count(reason)} ${text}`).join(", and ")}.`,
    remedy: reasons[0][2],
  });
}

export function planWaves(study: Study, settings: Settings, kind: WaveKind): WavePlan<WaveAnalysis> {
  const { shape, cleaning, delay } = kind;
  if (study.featureNames) {
    throw new UserError("no-signal", {
      problem: `"${study.name}" is a table of features, and holds no signal.`,
      remedy: "Give the recordings with a list of their trials.",
    });
  }
  const reader = conditionReader(study, settings, shape.kind !== "spectrum");
  const byMarker = shape.kind !== "spectrum" && settings.by.includes(MARKER_COLUMN);
  const recordings = includedRecordings(study).filter((recording) =>
    byMarker ? reader.levelsOf(recording) : recording.trials.some((trial) => reader.levelsOf(trial)),
  );
  if (recordings.length === 0) {
    throw new UserError("nothing-to-compare", {
      problem: `No recording that is not excluded has trials with a value for ${reader.factorNames.join(" and ")}.`,
      remedy:
        "Compare by other labels. Markers can be combined only with the session and with labels of the participant, such as a group.",
    });
  }
  const isGroup = new Set(recordings.map(({ participant }) => participant)).size > 1;
  const unit = isGroup ? "participant" : shape.kind === "spectrum" ? "trial" : "epoch";
  const unlabelledCount =
    byMarker || settings.conditions ? 0 : study.trials.filter((trial) => !reader.levelsOf(trial)).length;
  const questions = recordings.map((recording) => {
    const trials = recording.trials.flatMap((trial) => {
      const levels = byMarker ? [] : reader.levelsOf(trial);
      return levels
        ? {
            ...spanOf(study, recording, trial),
            key: JSON.stringify(levels),
            isExcluded: trialExclusion(study, trial, recording.path) !== undefined,
          }
        : [];
    });
    const markers = byMarker
      ? { labels: reader.markers, excludedElectrodes: excludedElectrodes(study, recording) }
      : undefined;
    return {
      recording,
      question: {
        shape,
        trials,
        markers,
        cleaning,
        dropsElectrodes: settings.rejectUv === undefined,
        keepsEvents: !isGroup,
        delay,
      },
    };
  });
  const levelsOf = (recording: StudyRecording, key: string): string[] =>
    byMarker
      ? (reader.levelsOf(recording) ?? []).with(reader.factorNames.indexOf(MARKER_COLUMN), key)
      : JSON.parse(key);

  function finish(read: readonly WavedRecording[], partial?: GroupResult["partial"]): WaveAnalysis {
    const labels = [...new Set(read.flatMap(({ facts }) => facts.markerLabels))];
    const absent = reader.markers?.filter((label) => !labels.includes(label)) ?? [];
    if (absent.length > 0 && labels.length > 0 && !partial) throw missingConditions(absent, labels);
    // The coarsest axis is common to all, so that no detail is invented.
    const axis = read.map(({ facts }) => facts.axis).reduce((a, b) => (b.length < a.length ? b : a));
    const axes: WaveAxes = {
      electrodes: chosenElectrodes(read, settings.electrodes),
      ...(shape.kind === "spectrum" ? { frequenciesHz: axis } : { timesSec: axis }),
      ...(shape.kind === "time-frequency" && { frequenciesHz: shape.wavelets.map(({ frequencyHz }) => frequencyHz) }),
    };
    const planeCount = planeCountOf(axes);
    const pointCount = axes.electrodes.length * planeCount;
    const listed = observationsOf(read, axes, axis, levelsOf);
    const observations = listed.filter(({ dropped }) => !dropped.excluded);
    if (!observations.some(({ kept }) => kept > 0)) throw nothingKept(listed, read);
    const design = designOf(observations, reader.factorNames, unit, settings.conditions);

    function average(rows: readonly number[]): Wave | undefined {
      const [totals, weights] = [new Float64Array(pointCount), new Float64Array(axes.electrodes.length)];
      for (const row of rows) observations[row].addTo(totals, weights);
      if (sum(weights) === 0) return undefined;
      for (const [electrode, weight] of weights.entries())
        for (let at = electrode * planeCount; at < (electrode + 1) * planeCount; at++) totals[at] /= weight;
      return kind.finish?.(totals, axes) ?? totals;
    }
    const waves = design.units.map(({ cells }) => cells.map(average));
    // The mean of single epochs' dB is not the dB of their mean power, which is what is usually shown.
    const showsPooled = kind.finish !== undefined && !isGroup;
    const conditions = design.conditions.flatMap(({ name, group, cell }) => {
      const members = indices(waves.length).filter((place) => design.units[place].group === group);
      const rows = members.flatMap((place) => design.units[place].cells[cell]);
      const estimate = estimateWave(
        pointCount,
        members.flatMap((place) => waves[place][cell] ?? []),
      );
      const mean = (showsPooled && average(rows)) || estimate.mean;
      return estimate.n > 0 ? { ...estimate, mean, name, epochs: sum(rows.map((row) => observations[row].kept)) } : [];
    });
    function pooledDifference(contrast: Contrast): Wave {
      const [first, second] = [-1, 1].map(
        (side) =>
          average(design.units.flatMap((each) => (sideOf(contrast, each) === side ? each.cells[0] : []))) as Wave,
      );
      return second.map((value, point) => value - first[point]);
    }
    const allContrasts = contrastsOf(design);
    const contrasts = (allContrasts.length > MOST_CONTRASTS ? [] : allContrasts).map((contrast) => ({
      contrast,
      sides: contrastWaves(design, contrast, waves),
    }));
    const contrastCount = contrasts.filter(({ sides }) => isTestable(sides)).length;
    const compared = contrasts
      .filter(({ sides }) => sides.second.length > 0 && sides.first?.length !== 0)
      .map(({ contrast, sides }) => {
        const estimate = estimateWave(pointCount, sides.second, sides.first);
        const mean = showsPooled ? pooledDifference(contrast) : estimate.mean;
        const test =
          isTestable(sides) && !partial
            ? testClusters({ design, axes, waves, contrastCount }, contrast, sides, mean, settings)
            : undefined;
        return { difference: { ...estimate, mean, name: contrast.name, smallestP: test?.smallestP }, test };
      });
    const tests = compared.flatMap(({ test }) => test ?? []);

    const common: WaveAnalysis["common"] = (more) => {
      const findings = [...tests.flatMap((test) => test.findings), ...(more?.findings ?? [])];
      const confounds = partial ? [] : checkConfounds(design, observations, findings, sequenceOf(read).note);
      const missing = partial ? [] : missingCells(design, (row) => observations[row].kept > 0);
      const counts = trialCounts(listed);
      const sparse = counts.filter(({ kept }) => kept > 0 && kept < FEW_EPOCHS && shape.kind === "erp");
      const outsideCount = sum(counts.map(({ dropped }) => dropped["outside-recording"] ?? 0));
      const untested = contrasts.filter(({ sides }) => !isTestable(sides)).map(({ contrast }) => contrast.name);
      const fewest = Math.min(...tests.map(({ permutationCount }) => permutationCount));
      const over = [axes.timesSec && "time from the event on", axes.frequenciesHz && "frequency"]
        .filter(Boolean)
        .join(", ");
      const how =
        design.within.length === 0
          ? "shuffling the units"
          : design.between.length === 0
            ? "flipping the signs of the units' differences"
            : "flipping signs within participants and shuffling them between groups";
      return {
        design: {
          unit,
          factors: design.factors,
          reason: `${designInWords(design)}${tests.length > 0 ? `, so each difference is tested by cluster permutation, by ${how}` : ""}.`,
          missingCells: missing,
        },
        counts,
        confounds,
        steps: [
          ...exclusionSteps(study),
          ...recordingSteps(read),
          ...kind.steps,
          ...reader.steps,
          ...(tests.length === 0
            ? []
            : [
                `Differences were tested by two-sided cluster-based permutation over ${over} and neighbouring electrodes, with the ${unit} as the unit (threshold p < ${ALPHA}, summed t, ${fewest} permutations${contrastCount > 1 ? `, Bonferroni's correction for ${contrastCount} differences` : ""}).`,
              ]),
          ...(more?.steps ?? []),
        ],
        warnings: [
          ...study.warnings,
          ...recordingWarnings(read),
          unlabelledCount > 0 &&
            `${counted(unlabelledCount, "trial")} without a value for ${reader.factorNames.join(" or ")} took no part.`,
          outsideCount > 0 &&
            `${counted(outsideCount, "trial")} reached outside the recording and took no part. The others can be used.`,
          ...missingCellWarnings(missing),
          sparse.length > 0 &&
            `Fewer than ${FEW_EPOCHS} epochs were kept for ${someOf(sparse.map(({ participant, condition }) => `${participant} in "${condition}"`))}, so these averages are noisy.`,
          allContrasts.length === 0 && "There is only one condition, so nothing was compared. Its average can be used.",
          allContrasts.length > MOST_CONTRASTS &&
            `The conditions give ${allContrasts.length} differences, which is too many to test. Name the conditions to compare.`,
          !partial &&
            untested.length > 0 &&
            `${someOf(untested)} could not be tested, because a test needs at least two ${unit}s with usable signal in each condition.`,
          contrastCount / fewest >= ALPHA &&
            `With only ${fewest} possible permutations, no cluster can reach p < ${ALPHA}. More participants or permutations are needed.`,
          ...(more?.warnings ?? []),
          ...confounds.filter(({ explains }) => explains).map(({ summary }) => summary),
        ].filter((warning) => warning !== false),
        ...studyFacts(study, read),
        partial,
      };
    };
    return {
      design,
      axes,
      waves,
      conditions,
      differences: compared.map(({ difference }) => difference),
      clusters: tests.flatMap((test) => test.clusters),
      common,
    };
  }

  return { questions, finish };
}

type Shown<Unit extends string, Values> = Record<`${"mean" | "low" | "high"}${Unit}`, Record<string, Values>>;

/** The averages and differences as a result has them. `toValues` shapes one electrode's points. */
export function shownWaves<Unit extends string, Values>(
  { axes, conditions, differences, clusters }: WaveAnalysis,
  unit: Unit,
  toValues: (points: number[]) => Values,
  hasIntervals = true,
) {
  const planeCount = planeCountOf(axes);
  const byElectrode = (wave: Wave): Record<string, Values> =>
    Object.fromEntries(
      axes.electrodes.flatMap((name, electrode) => {
        const points = Array.from(wave.subarray(electrode * planeCount, (electrode + 1) * planeCount));
        return points.every(Number.isFinite) ? [[name, toValues(points)]] : [];
      }),
    );
  const shown = ({ mean, margin }: WaveEstimate): Shown<Unit, Values> => {
    const limit = (sign: number): Record<string, Values> =>
      hasIntervals ? byElectrode(mean.map((value, point) => value + sign * margin[point])) : {};
    return { [`mean${unit}`]: byElectrode(mean), [`low${unit}`]: limit(-1), [`high${unit}`]: limit(1) } as Shown<
      Unit,
      Values
    >;
  };
  return {
    electrodes: axes.electrodes,
    conditions: Object.fromEntries(
      conditions.map((each) => [each.name, { epochs: each.epochs, n: each.n, ...shown(each) }]),
    ),
    differences: differences.map((each) => ({ name: each.name, n: each.n, smallestP: each.smallestP, ...shown(each) })),
    clusters,
  };
}
