import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename } from "node:path";
import type { ResultsState, resultsCommands } from "../../../shared/contract/areas/results.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { withPrintResolution } from "../../../shared/formats/png-resolution.ts";
import { analysisDifferences, withChanges } from "../../../shared/report/analysis-differences.ts";
import { reportOfAny } from "../../../shared/report/any-result.ts";
import type { AnalysisEntry, AnyResult, SavedAnalysis } from "../../../shared/report/saved-analysis.ts";
import { writeAtomically } from "../../platform/files.ts";
import type { JobControl } from "../../platform/worker.ts";
import { analysisPath, listAnalyses, noteMadeFrom, readAnalysis } from "../../storage/saved-analyses.ts";
import type { StudyRequest } from "../../workers/analysis-job.ts";
import type { ResultProgress } from "../../workers/results/answer.ts";
import type { RunRequest } from "../../workers/results/saved-runs.ts";
import { runResultJob } from "../../workers/results-job.ts";
import { filesStamp } from "../files-stamp.ts";
import type { HostContext, Service } from "../service.ts";
import { requestFor, saveTables } from "../study-work.ts";
import type { LibraryService } from "./library.ts";

export function createResultsService(context: HostContext, library: LibraryService): Service<typeof resultsCommands> {
  const { files, jobs, homeFolder } = context;
  const listed = new Map<string, AnalysisEntry>();
  let state: ResultsState = { study: null, shown: null, changes: [], revision: 0 };
  let opened: StudyRequest | null = null;
  /** The state of the shown analysis's files when they were last compared with it. */
  let stamp = "";
  let isRunning = false;
  let withdrawal = new AbortController();

  function update(changes: Partial<ResultsState>): void {
    state = { ...state, ...changes };
    context.publish("results", state);
  }

  /** A withdrawal ends running work, which may hold that person's data. */
  async function asJob<Value>(
    title: string,
    work: (control: JobControl<(progress: ResultProgress) => void>) => Promise<Value>,
  ): Promise<Value> {
    if (isRunning)
      throw new UserError("analysis-running", {
        problem: "Another analysis is running.",
        remedy: "Wait for it, or cancel it.",
      });
    isRunning = true;
    try {
      return await jobs.run("results", title, ({ stop, onProgress }) =>
        work({
          stop: AbortSignal.any([stop, withdrawal.signal]),
          onProgress(progress) {
            onProgress(progress);
            if (progress.partial && isRunning && !stop.aborted) update({ partial: progress.partial });
          },
        }),
      );
    } finally {
      isRunning = false;
      if (state.partial) update({ partial: undefined });
    }
  }

  function study(): StudyRequest {
    if (opened) return opened;
    throw new UserError("no-study", { problem: "No study is open.", remedy: "Choose one first." });
  }

  async function run(request: Omit<RunRequest, "homeFolder">): Promise<void> {
    const before = await filesStamp(request.paths);
    const { analysis, path } = await asJob("Analysing", (control) =>
      runResultJob("runAndSave", { ...request, homeFolder, wantsPartials: true }, control),
    );
    stamp = before;
    update({ shown: { ...analysis, id: path && basename(path) }, changes: [], revision: state.revision + 1 });
  }

  async function check(): Promise<void> {
    const { shown } = state;
    if (!shown) return;
    const found = await filesStamp(shown.run.paths);
    if (found === stamp) return;
    const { run, data } = shown;
    const changes = await runResultJob("changesSince", { run, data }, { stop: withdrawal.signal });
    if (state.shown !== shown) return;
    stamp = found;
    update({ changes });
  }

  /** `write` returns the path that it wrote, which a withdrawal will list. */
  async function exported(write: (result: AnyResult) => Promise<string>): Promise<string> {
    const { shown, changes } = state;
    if (!shown)
      throw new UserError("no-result", { problem: "There is no result to save.", remedy: "Run an analysis first." });
    const path = await write(withChanges(shown.result, changes));
    await noteMadeFrom(shown.data, path);
    return basename(path);
  }

  const exportFile = async (fileId: string, contentOf: (result: AnyResult) => string | Uint8Array): Promise<void> =>
    void (await exported(async (result) => {
      await writeAtomically(files.pathOf(fileId), contentOf(result));
      return files.pathOf(fileId);
    }));

  const read = (id: string): Promise<SavedAnalysis> => readAnalysis(analysisPath(homeFolder, id));

  update({});
  library.onWithdrawn(() => {
    withdrawal.abort();
    withdrawal = new AbortController();
    opened = null;
    const isKept = state.shown?.id !== undefined && existsSync(analysisPath(homeFolder, state.shown.id));
    update({ study: null, partial: undefined, shown: isKept ? state.shown : null, revision: state.revision + 1 });
  });

  return {
    handlers: {
      async "results.open"(choice) {
        const request = requestFor(choice, library.store, files);
        const outline = await asJob("Opening the study", (control) =>
          runResultJob("outlineStudy", request, { stop: control.stop }),
        );
        opened = request;
        update({ study: outline });
        return outline;
      },
      "results.run": (question) => run({ ...study(), ...question }),
      async "results.saveMeasures"({ fileId, settings }) {
        const request = { ...study(), settings, out: files.pathOf(fileId), force: true };
        return (await asJob("Measuring", (control) => runResultJob("writeMeasureTable", request, control))).warnings;
      },
      "results.saveReport": ({ fileId, electrode }) => exportFile(fileId, (result) => reportOfAny(result, electrode)),
      "results.saveTables": ({ folderId }) => exported((result) => saveTables(files.pathOf(folderId), result)),
      "results.saveFigure": ({ fileId, type, content }) =>
        exportFile(fileId, () => (type === "svg" ? content : withPrintResolution(Buffer.from(content, "base64")))),
      "results.check": check,
      "results.list": () => listAnalyses(homeFolder, listed),
      async "results.reopen"({ id }) {
        const analysis = await read(id);
        stamp = "";
        update({ shown: { ...analysis, id }, changes: [] });
      },
      "results.rerun": async ({ id }) => run((await read(id)).run),
      async "results.delete"({ id }) {
        await rm(analysisPath(homeFolder, id), { force: true });
        update({ shown: state.shown?.id === id ? null : state.shown, revision: state.revision + 1 });
      },
      "results.compare": async ({ first, second }) => analysisDifferences(await read(first), await read(second)),
    },
  };
}
