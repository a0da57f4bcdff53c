// The `FeatureStore` of a study on disk. It extracts features and fits folds on a pool of threads.

import { createHash } from "node:crypto";
import { totalmem } from "node:os";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import type { BodyFeatures, FeatureStore } from "../../../shared/evaluation/feature-store.ts";
import type { FoldOutput, FoldTask } from "../../../shared/evaluation/fold.ts";
import { summariseTargets } from "../../../shared/evaluation/labels.ts";
import { splitProgress } from "../../../shared/evaluation/progress.ts";
import type { StudySummary } from "../../../shared/evaluation/results.ts";
import type { Settings } from "../../../shared/evaluation/settings.ts";
import { learnerNamed } from "../../../shared/learning/index.ts";
import type { Dataset, Trial } from "../../../shared/methods/fitting/dataset.ts";
import { methodNamed } from "../../../shared/methods/index.ts";
import { streamMismatch } from "../../../shared/pipelines/predictor.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import { applyExclusions, badElectrodesIn, describeExclusions, type Study } from "../../../shared/study/study.ts";
import { nowSec } from "../../platform/clock.ts";
import { appVersion } from "../../platform/paths.ts";
import { defaultCacheFolder } from "../../storage/feature-cache.ts";
import { loadStudy } from "../../storage/studies/index.ts";
import type { StudyRequest } from "../analysis-job.ts";
import { assemble, assembleTable, type RecordingFeatures, trialOrder } from "./assembly.ts";
import { asBodyTable, bodyFeaturesOf } from "./body-features.ts";
import type { RecordingHeader, RecordingTask } from "./extraction.ts";
import { lateTrialWarnings } from "./late-trials.ts";
import { commonMontage, type Montage, studyRecipe } from "./montage.ts";
import type { Pool } from "./pool.ts";

type TaskWithHeader = RecordingTask & { readonly header: RecordingHeader };

/** A fit needs about this many times the memory of the feature table, which limits how many run at once. */
const COPIES_IN_A_FIT = 5;

export async function openStudyFeatures(
  { paths, read = {}, stated, subjects, cacheFolder = defaultCacheFolder() }: StudyRequest,
  targets: readonly string[] | undefined,
  pool: Pool,
): Promise<StudyFeatures> {
  const study = applyExclusions(
    await loadStudy(paths, { read, stated, cacheFolder, targets, purpose: "train" }, subjects),
  );
  const tasks = study.recordings.map(async (recording) => {
    const task = {
      format: study.format,
      recording,
      read,
      cacheFolder,
      badElectrodes: badElectrodesIn(study, recording),
    };
    return { ...task, header: await pool.run("readHeader", task) };
  });
  const opened = await Promise.all(tasks);
  const withoutEeg = opened.filter(({ header }) => header.rateHz === 0);
  if (withoutEeg.length === 0) return new StudyFeatures(study, opened, pool);
  if (withoutEeg.length === opened.length)
    return new StudyFeatures(asBodyTable(study, await bodyFeaturesOf(opened, pool)), opened, pool);
  const rated = withoutEeg.find(({ recording }) => recording.trials.length > 0);
  if (!rated) return new StudyFeatures(study, opened, pool);
  throw new UserError("no-eeg", {
    problem: `"${rated.recording.path}" holds no EEG, but other recordings of the study do.`,
    remedy: "Exclude it, or analyse the recordings without EEG as a study of their own.",
  });
}

export class StudyFeatures implements FeatureStore {
  readonly study: StudySummary;
  readonly trials: readonly Trial[];
  readonly participants: FeatureStore["participants"];
  readonly recordings: FeatureStore["recordings"];
  readonly versions = { circumplex: appVersion(), node: process.versions.node };
  readonly scales: FeatureStore["scales"];
  readonly nowSec = nowSec;
  private readonly montage: Montage | null;
  private readonly spareBytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2;

  constructor(
    private readonly loaded: Study,
    private readonly tasks: readonly TaskWithHeader[],
    private readonly pool: Pool,
  ) {
    const { featureNames, recordings, trials } = loaded;
    const order = trialOrder(tasks);
    this.trials = trials.map(({ participant, name, labels, stimulus }, index) => ({
      subject: participant,
      name,
      labels,
      stimulus,
      order: order[index],
    }));
    this.participants = [
      ...new Map(recordings.flatMap(({ owner }) => (owner ? [[JSON.stringify(owner), owner] as const] : []))).values(),
    ];
    this.recordings = featureNames ? undefined : [...new Set(tasks.flatMap(({ header }) => header.hashes))];
    this.scales = loaded.scales;
    const relevant = tasks.filter(({ recording }) => recording.trials.length > 0 || trials.length === 0);
    this.montage = featureNames ? null : commonMontage(relevant.map(({ header }) => header));
    const subjects = [...new Set((trials.length > 0 ? trials : recordings).map(({ participant }) => participant))];
    const late = lateTrialWarnings(tasks.map(({ recording, header }) => ({ ...header, recording })));
    this.study = {
      name: loaded.name,
      format: loaded.format,
      fingerprint: fingerprintOf(loaded, tasks),
      subjects,
      trialCounts: subjects.map((subject) => trials.filter(({ participant }) => participant === subject).length),
      cutting: loaded.cutting,
      takesTrialLength: recordings.some((recording) => recording.trials.some(({ row }) => row)),
      rateOrigin: relevant.find(({ header }) => header.rateOrigin)?.header.rateOrigin,
      bodySignals: [...new Set(relevant.flatMap(({ header }) => header.bodySignals))].sort(),
      trials: trials.length,
      targets: summariseTargets(this.trials, loaded.scales),
      channels: this.montage?.channels ?? [],
      rateHz: this.montage?.rateHz ?? null,
      simulated: relevant.some(({ header }) => header.simulated),
      credit: loaded.credit,
      warnings: [...loaded.warnings, ...late, ...exclusionNotes(loaded), ...(this.montage?.warnings ?? [])],
    };
  }

  fold(task: FoldTask, onProgress: (doneShare: number) => void): Promise<FoldOutput> {
    const fitBytes = COPIES_IN_A_FIT * task.data.table.values.byteLength;
    const maxAtOnce = Math.max(1, Math.floor(this.spareBytes / fitBytes));
    const canShare = learnerNamed(task.learner).sharesWork && methodNamed(task.settings.method).fitsOnce?.(task);
    return this.pool.fit(task, onProgress, { maxAtOnce, canShare: Boolean(canShare) });
  }

  async dataset(settings: Settings, mode: Recipe["mode"], report: ReportProgress): Promise<Dataset> {
    if (this.loaded.featureNames)
      return { ...assembleTable(this.loaded.featureNames, this.loaded.trials), simulated: this.study.simulated };
    const { rankTrial } = methodNamed(settings.method);
    const [extracting, ranking] = splitProgress(report, [3, rankTrial ? 1 : 0]);
    const { recipe, parts } = await this.extractFor(settings, mode, extracting);
    const data = assemble(parts, recipe);
    if (!rankTrial) return data;
    const reports = splitProgress(ranking, data.trialRows.length);
    const ranks = reports.map((own, trial) =>
      this.pool.run("rankElectrodes", { method: settings.method, data, trial }, (doneShare) =>
        own({ label: "Ranking electrodes", doneShare }),
      ),
    );
    return { ...data, trialRanks: await Promise.all(ranks) };
  }

  async bodyFeatures(): Promise<BodyFeatures | undefined> {
    return this.montage && this.study.bodySignals.length > 0 ? bodyFeaturesOf(this.tasks, this.pool) : undefined;
  }

  async datasetOf(recipe: Recipe, report: ReportProgress): Promise<Dataset> {
    const mismatch = this.montage && mismatchOf(recipe, this.montage);
    if (mismatch) throw mismatch;
    return assemble(await this.extract(recipe, true, report), recipe);
  }

  /** Fills the cache on the way. */
  async extractFor(
    settings: Settings,
    mode: Recipe["mode"],
    report: ReportProgress,
  ): Promise<{ recipe: Recipe; parts: RecordingFeatures[] }> {
    const recipe = studyRecipe(this.montage ?? commonMontage([]), settings, mode, this.loaded.cleaned ?? false);
    const between = mode === "causal" && (methodNamed(settings.method).adapts ?? false);
    return { recipe, parts: await this.extract(recipe, between, report) };
  }

  private extract(recipe: Recipe, between: boolean, report: ReportProgress): Promise<RecordingFeatures[]> {
    const reports = splitProgress(report, this.tasks.length);
    return Promise.all(
      this.tasks.map(async ({ header, ...task }, index) => {
        const { recording } = task;
        const onProgress = (doneShare: number): void => reports[index]({ label: "Extracting features", doneShare });
        const needed = recording.trials.length > 0 || (between && !mismatchOf(recipe, header));
        if (!needed) onProgress(1);
        const input = { ...task, cache: header.cache, markers: header.markers, recipe, between };
        return { recording, header, windows: needed ? await this.pool.run("extract", input, onProgress) : null };
      }),
    );
  }
}

/** Practice and faulty trials are reported by the layouts themselves. */
function exclusionNotes({ exclusions }: Study): string[] {
  const chosen = exclusions.filter(({ isLogged, electrode }) => isLogged || electrode !== undefined);
  const rebuilt = chosen.some(({ electrode }) => electrode !== undefined)
    ? " An excluded electrode was interpolated from the others before cleaning, or left out of the study where that was not possible."
    : "";
  return chosen.length > 0 ? [describeExclusions(chosen) + rebuilt] : [];
}

function fingerprintOf({ trials, scales }: Study, tasks: readonly TaskWithHeader[]): string {
  const recordings = tasks.map(({ header, read, badElectrodes }) => [
    header.hashes[0],
    header.markers,
    read,
    badElectrodes,
  ]);
  const hash = createHash("sha256").update(JSON.stringify([scales, recordings]));
  for (const { featureRows = [], ...trial } of trials) {
    hash.update(JSON.stringify(trial));
    for (const row of featureRows) hash.update(row);
  }
  return hash.digest("hex").slice(0, 16);
}

const mismatchOf = (recipe: Recipe, { channels, rateHz }: Pick<RecordingHeader, "channels" | "rateHz">): Error | null =>
  streamMismatch("The model", recipe, {
    id: "eeg",
    kind: "eeg",
    rateHz,
    channels: channels.map((name) => ({ name, unit: "uV" })),
  });
