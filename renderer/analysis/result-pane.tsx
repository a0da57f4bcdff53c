import { ChartScatter, FileText, Table } from "lucide-react";
import { type ReactNode, useEffect, useMemo } from "react";
import { type Result, sectionsOf, subtitleOf, titleOf } from "../../shared/report/sections.ts";
import { RESULT_STYLE } from "../../shared/report/style.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { JobProgress, useJob } from "../ui/job-progress.tsx";
import { Tabs } from "../ui/layout.tsx";
import { toReact } from "../ui/markup.ts";
import { ReadWarnings } from "../ui/read-options.tsx";
import { EmptyState, Notice, ProblemNotice } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { descriptionIn, openStudy, useAnalysisState } from "./analysis-state.ts";

const CHECK_EVERY_MS = 2000;

/** While the screen shows, the host looks for edits to the study's files. */
function useStudyChecks(hasStudy: boolean): void {
  useEffect(() => {
    if (!hasStudy) return;
    // A check that fails, as when the connection drops, is made again by the next.
    const check = (): void => void call("analysis.checkStudy").catch(() => {});
    check();
    const timer = setInterval(check, CHECK_EVERY_MS);
    return () => clearInterval(timer);
  }, [hasStudy]);
}

export function ResultPane(): ReactNode {
  const { study, result, outdated } = useTopic("analysis") ?? {};
  const { problem, choice } = useAnalysisState();
  const isOfAnother = outdated === "other-study";
  useStudyChecks(study !== undefined && study !== null);
  const job = useJob("analysis");
  return (
    <div className="stack analysis-results">
      {job && (
        <div className="panel analysis-job">
          <JobProgress job={job} />
        </div>
      )}
      {problem && <ProblemNotice problem={problem} />}
      {study && !job && (!result || isOfAnother) && (
        <ReadWarnings
          warnings={study.warnings}
          fileId={choice && "fileIds" in choice ? choice.fileIds[0] : undefined}
          read={descriptionIn(choice)}
          onDescribed={(read) => choice && "fileIds" in choice && openStudy({ ...choice, read })}
        />
      )}
      {isOfAnother && !job && (
        <Notice title="This result is from the study that was open before.">It stays until you run another.</Notice>
      )}
      {outdated === "study-changed" && !job && (
        <Notice tone="warning" title="This result is out of date.">
          The study's files have changed since it was computed. Run the analysis again.
        </Notice>
      )}
      {result ? (
        <ResultView key={`${titleOf(result)} ${result.elapsedSec}`} result={result} />
      ) : job ? null : study ? (
        <EmptyState icon={ChartScatter} title="No result yet">
          Evaluate tests one method on data that it was not trained on, and compares it with chance. Leaderboard
          compares all the methods on the same data.
        </EmptyState>
      ) : (
        <EmptyState icon={ChartScatter} title="Choose a study">
          A study from the library, a folder with a trials.csv, rated recordings, BIDS, a feature table, or DEAP,
          DREAMER, MAHNOB-HCI or OASIS as distributed.
        </EmptyState>
      )}
    </div>
  );
}

export async function saveReport(write: (fileId: string) => Promise<void>): Promise<void> {
  const [file] = await chooseFiles({
    title: "Save the report",
    mode: "save",
    extensions: ["html"],
    suggestedName: "report.html",
  });
  if (!file) return;
  await write(file.id);
  showDone(`Saved "${file.name}".`);
}

/** `write` returns the name of the folder that it made. */
export async function saveTables(write: (folderId: string) => Promise<string>): Promise<void> {
  const [folder] = await chooseFiles({ title: "Choose where to save the tables", mode: "folder" });
  if (folder) showDone(`Saved the tables in "${await write(folder.id)}".`);
}

function ResultView({ result }: { result: Result }): ReactNode {
  const tabs = useMemo(
    () =>
      sectionsOf(result, "screen").map(({ title, body }, index) => ({
        id: `section-${index}`,
        label: title,
        content: toReact(body),
      })),
    [result],
  );
  return (
    <section className="stack result" aria-label="Result">
      <style>{RESULT_STYLE}</style>
      <header className="row">
        <div className="grow">
          <h2>{titleOf(result)}</h2>
          <p className="muted">{subtitleOf(result)}</p>
        </div>
        <Button icon={FileText} onPress={() => saveReport((fileId) => call("analysis.saveReport", { fileId }))}>
          Save report…
        </Button>
        <Button icon={Table} onPress={() => saveTables((folderId) => call("analysis.saveTables", { folderId }))}>
          Save tables…
        </Button>
      </header>
      <Tabs label="Parts of the result" tabs={tabs} />
    </section>
  );
}
