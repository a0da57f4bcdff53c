// The analysis jobs, in the calling process. `runAnalysis` runs the same in a process of its own.
import { availableParallelism } from "node:os";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { adaptModel } from "../../../shared/evaluation/adapt-model.ts";
import { evaluate } from "../../../shared/evaluation/evaluate.ts";
import { leaderboard } from "../../../shared/evaluation/leaderboard.ts";
import type { Model } from "../../../shared/evaluation/model.ts";
import { personalModels } from "../../../shared/evaluation/personal.ts";
import { splitProgress } from "../../../shared/evaluation/progress.ts";
import { type Settings, type SettingsInput, settingsSchema } from "../../../shared/evaluation/settings.ts";
import { train } from "../../../shared/evaluation/train.ts";
import { throttled } from "../../platform/clock.ts";
import { readModel } from "../../storage/models.ts";
import type { AnalysisJobs, AnalysisKind } from "../analysis-job.ts";
import { Pool } from "./pool.ts";
import { openStudyFeatures, type StudyFeatures } from "./study-features.ts";

type Jobs = {
  [Kind in AnalysisKind]: (
    store: StudyFeatures,
    request: AnalysisJobs[Kind]["request"],
    report: ReportProgress,
  ) => Promise<AnalysisJobs[Kind]["result"]>;
};

function parseSettings(settings: SettingsInput): Settings {
  const { data, error } = settingsSchema.safeParse(settings);
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new UserError("bad-settings", {
    problem: `The setting "${path.join(".")}" is not valid.`,
    remedy: `${message}.`,
  });
}

const modelAt = async (path: string): Promise<Model> => (await readModel(path)).model;

const JOBS: Jobs = {
  describe: async (store) => store.study,
  evaluate: (store, { target, settings }, report) => evaluate(store, target, parseSettings(settings), report),
  leaderboard: (store, { target, settings }, report) => leaderboard(store, target, parseSettings(settings), report),
  async train(store, request, report) {
    if (!request.adaptPath) return train(store, request, parseSettings(request.settings), report);
    const { card, text } = await adaptModel(store, await modelAt(request.adaptPath), request, report);
    return { card, text };
  },
  personal: async (store, request, report) =>
    personalModels(store, request, request.adaptPath ? await modelAt(request.adaptPath) : undefined, report),
  async cache(store, { settings }, report) {
    if (store.study.rateHz === null) {
      throw new UserError("nothing-to-extract", {
        problem: `"${store.study.name}" is a table of features already.`,
        remedy: "Evaluate it as it is.",
      });
    }
    const [first, second] = splitProgress(report, 2);
    const offline = (await store.extractFor(parseSettings(settings), "offline", first)).parts;
    const causal = (await store.extractFor(parseSettings(settings), "causal", second)).parts;
    const origins = offline.map(({ windows }, index) => [windows?.origin, causal[index].windows?.origin]);
    if (origins.flat().includes("unsaved")) {
      throw new UserError("cache-unwritable", {
        problem: "The cache folder cannot be written.",
        remedy: "Check its permissions and free space, or choose another folder (--cache).",
      });
    }
    return { recordings: origins.length, computed: origins.filter((pair) => pair.includes("computed")).length };
  },
};

const PROGRESS_EVERY_SEC = 0.1;

export async function analyse<Kind extends AnalysisKind>(
  kind: Kind,
  request: AnalysisJobs[Kind]["request"],
  report: ReportProgress = () => {},
): Promise<AnalysisJobs[Kind]["result"]> {
  const pool = new Pool(request.threads ?? availableParallelism());
  try {
    report({ label: "Reading the study", doneShare: 0 });
    const targets = "target" in request ? [request.target] : "targets" in request ? request.targets : undefined;
    const store = await openStudyFeatures(request, targets, pool);
    if (store.trials.length === 0 && !("adaptPath" in request && request.adaptPath)) throw noTrials(store);
    const result = await JOBS[kind](store, request, throttled(report, PROGRESS_EVERY_SEC));
    report({ label: "Done", doneShare: 1 });
    return result;
  } finally {
    pool.close();
  }
}

const noTrials = ({ study }: StudyFeatures): UserError =>
  new UserError("too-few-trials", {
    problem: [`"${study.name}" has no rated trials to use.`, ...study.warnings].join(" "),
    remedy: "Record a visit with ratings, or list the recordings and their labels in a trials.csv.",
  });
