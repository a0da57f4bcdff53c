import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { AnalysisState, analysisCommands } from "../../../shared/contract/areas/analysis.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import type { StudySummary } from "../../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../../shared/evaluation/settings.ts";
import { modelOwnerOf } from "../../../shared/evaluation/validation-status.ts";
import type { MethodName } from "../../../shared/methods/index.ts";
import { renderReport } from "../../../shared/report/html.ts";
import type { DataRecord } from "../../../shared/report/saved-analysis.ts";
import type { Result } from "../../../shared/report/sections.ts";
import { writeAtomically } from "../../platform/files.ts";
import type { JobControl } from "../../platform/worker.ts";
import { noteMadeFrom } from "../../storage/saved-analyses.ts";
import {
  type AnalysisJobs,
  type AnalysisKind,
  type PersonalRequest,
  runAnalysis,
  type StudyRequest,
} from "../../workers/analysis-job.ts";
import { runResultJob } from "../../workers/results-job.ts";
import { filesStamp } from "../files-stamp.ts";
import { ModelStore } from "../model-store.ts";
import type { HostContext, Service } from "../service.ts";
import { requestFor, saveTables } from "../study-work.ts";
import type { LibraryService } from "./library.ts";

const STUDY_CHANGED = "The study's files have changed since this result was computed. Run the analysis again.";

export interface AnalysisService
  extends Service<typeof analysisCommands>,
    Pick<ModelStore, "goLiveForVisit" | "unloadPersonal"> {
  /**
   * Trains on one participant's recordings as a job of the kind `personal`, and saves the best model.
   * Without a method, each that suits the data competes, and so does the live group model adapted to this person.
   */
  trainPersonal(
    request: Pick<PersonalRequest, "paths" | "targets" | "name"> & { method?: MethodName },
  ): Promise<ModelCard>;
}

export async function createAnalysisService(context: HostContext, library: LibraryService): Promise<AnalysisService> {
  const { files, jobs } = context;
  const models = new ModelStore(context);
  let state: AnalysisState = { study: null, result: null };
  let opened: StudyRequest | null = null;
  /** The study that the result is of. */
  let analysed: StudyRequest | null = null;
  /** The state of the open study's files when they were last read. */
  let stamp = "";
  /** What the result was computed from. */
  let data: DataRecord | undefined;
  let isRunning = false;
  let withdrawal = new AbortController();

  /** A withdrawal ends running work, which may hold that person's data and would save it in a model. */
  const untilWithdrawal = ({ stop, onProgress }: Required<JobControl>): JobControl => ({
    stop: AbortSignal.any([stop, withdrawal.signal]),
    onProgress,
  });

  function update(changes: Partial<AnalysisState>): void {
    state = { ...state, ...changes };
    context.publish("analysis", state);
  }

  async function asJob<Value>(title: string, work: (control: JobControl) => Promise<Value>): Promise<Value> {
    if (isRunning) throw refusal("analysis-running", "Another analysis is running.", "Wait for it, or cancel it.");
    isRunning = true;
    try {
      return await jobs.run("analysis", title, (control) => work(untilWithdrawal(control)));
    } finally {
      isRunning = false;
    }
  }

  const run = <Kind extends AnalysisKind>(
    kind: Kind,
    title: string,
    request: AnalysisJobs[Kind]["request"],
  ): Promise<AnalysisJobs[Kind]["result"]> => asJob(title, (control) => runAnalysis(kind, request, control));

  function study(): StudyRequest {
    if (opened) return opened;
    throw refusal("no-study", "No study is open.", "Choose one first.");
  }

  function result(): Result {
    const { result, outdated } = state;
    if (!result) throw refusal("no-result", "There is no result to save.", "Run an analysis first.");
    return outdated === "study-changed" ? { ...result, warnings: [...result.warnings, STUDY_CHANGED] } : result;
  }

  /** Publishes the open study as it is on disk; null if it cannot be read any more. */
  function showStudy(summary: StudySummary | null): void {
    const isCurrent = !state.result || state.result.study.fingerprint === summary?.fingerprint;
    const isSameStudy = isDeepStrictEqual(analysed?.paths, opened?.paths);
    update({
      study: summary ?? state.study,
      outdated: isCurrent ? undefined : isSameStudy ? "study-changed" : "other-study",
    });
  }

  async function score(
    kind: "evaluate" | "leaderboard",
    title: string,
    input: { target: string; settings: SettingsInput },
  ): Promise<void> {
    const request = study();
    const before = await filesStamp(request.paths);
    const { analysis } = await asJob(title, (control) =>
      runResultJob("runAndSave", { ...request, ...input, kind, homeFolder: context.homeFolder }, control),
    );
    const found = analysis.result as Result;
    data = analysis.data;
    [analysed, stamp] = [request, before];
    update({ result: found, study: found.study, outdated: undefined });
  }

  /** Once a result is known to be outdated, the files are not read again: a visit may be writing to them. */
  async function checkStudy(): Promise<void> {
    const [request, shown] = [opened, state.result];
    if (!request || !shown || state.outdated || isRunning) return;
    const found = await filesStamp(request.paths);
    if (found === stamp) return;
    stamp = found;
    const summary = await runAnalysis("describe", request, { stop: withdrawal.signal }).catch(() => null);
    if (opened === request && state.result === shown) showStudy(summary);
  }

  update({});
  await models.start();
  library.onWithdrawn(() => {
    withdrawal.abort();
    withdrawal = new AbortController();
    opened = null;
    update({ study: null, result: null, outdated: undefined });
    models.refresh().catch((error) => context.log.fault("models", error));
  });

  return {
    goLiveForVisit: (id) => models.goLiveForVisit(id),
    unloadPersonal: (keptFor) => models.unloadPersonal(keptFor),
    async trainPersonal({ method, ...request }) {
      const { live } = models;
      const adaptPath = live && !live.starter && !modelOwnerOf(live.card) ? live.path : undefined;
      const [best] = await jobs.run("personal", "Training a personal model", async (control) =>
        method
          ? [await runAnalysis("train", { ...request, settings: { method, split: "trial" } }, untilWithdrawal(control))]
          : runAnalysis("personal", { ...request, adaptPath }, untilWithdrawal(control)),
      );
      return models.add(best.text);
    },
    handlers: {
      "analysis.libraryStudies": async () => (await library.store.studies()).map(({ name }) => name),
      async "analysis.open"(choice) {
        const request = requestFor(choice, library.store, files);
        const summary = await run("describe", "Opening the study", request);
        opened = request;
        showStudy(summary);
        return summary;
      },
      "analysis.checkStudy": checkStudy,
      "analysis.evaluate": (input) => score("evaluate", "Evaluating", input),
      "analysis.leaderboard": (input) => score("leaderboard", "Comparing the methods", input),
      "analysis.train": async (input) => models.add((await run("train", "Training", { ...study(), ...input })).text),
      async "analysis.saveReport"({ fileId }) {
        await writeAtomically(files.pathOf(fileId), renderReport(result()));
        if (data) await noteMadeFrom(data, files.pathOf(fileId));
      },
      async "analysis.saveTables"({ folderId }) {
        const folder = await saveTables(files.pathOf(folderId), result());
        if (data) await noteMadeFrom(data, folder);
        return basename(folder);
      },
      "models.refresh": () => models.refresh(),
      "models.goLive": ({ id }) => models.goLive(id),
      "models.import": ({ fileId }) => models.import(files.pathOf(fileId)),
      "models.export": ({ id, fileId }) => models.export(id, files.pathOf(fileId)),
      "models.delete": ({ id }) => models.delete(id),
    },
  };
}

const refusal = (code: string, problem: string, remedy: string): UserError => new UserError(code, { problem, remedy });
