import "./results.css";
import { ChartColumn } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { call, useTopic } from "../connection/host.ts";
import { useNavigation } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { JobProgress, useJob } from "../ui/job-progress.tsx";
import { Screen } from "../ui/layout.tsx";
import { EmptyState, Notice, ProblemNotice, Warnings } from "../ui/states.tsx";
import { QuestionPane } from "./question-pane.tsx";
import { ResultView } from "./result-view.tsx";
import { showingProblems, useResultsState } from "./results-state.ts";
import { SavedView, timeOf } from "./saved-view.tsx";

const VIEWS = [
  { id: "study", label: "Study" },
  { id: "saved", label: "Saved analyses" },
] as const;

/** Checking may read every recording, so it happens only when a result comes into view. */
function useDataCheck(id: string | undefined): void {
  useEffect(() => {
    if (id === undefined) return;
    // A check that fails, as when the connection drops, is made again by the next.
    const check = (): void => void call("results.check").catch(() => {});
    check();
    window.addEventListener("focus", check);
    return () => window.removeEventListener("focus", check);
  }, [id]);
}

function AnswerPane(): ReactNode {
  const { study, shown, partial, changes = [] } = useTopic("results") ?? {};
  const { problem, tableWarnings = [] } = useResultsState();
  const job = useJob("results");
  const id = shown?.id;
  useDataCheck(id);
  const result = partial ?? shown?.result;
  return (
    <div className="stack analysis-results">
      {job && (
        <div className="panel analysis-job">
          <JobProgress job={job} />
        </div>
      )}
      {problem && <ProblemNotice problem={problem} />}
      <Warnings
        warnings={[...tableWarnings, ...(study && !job && study.name !== result?.study.name ? study.warnings : [])]}
      />
      {id && !job && changes.length > 0 && (
        <Notice
          tone="warning"
          title="The data have changed since this analysis ran."
          actions={<Button onPress={() => showingProblems(() => call("results.rerun", { id }))}>Run again</Button>}
        >
          {changes.join(" ")}
        </Notice>
      )}
      {result ? (
        <ResultView
          key={partial ? "partial" : id}
          result={result}
          ranAt={shown ? timeOf(shown.createdAt) : undefined}
        />
      ) : job ? null : (
        <EmptyState icon={ChartColumn} title={study ? "No result yet" : "Choose a study"}>
          {study
            ? "Choose a question and what to compare by. The test follows from the design."
            : "See whether conditions differ in band power, ERPs, spectra or ratings. Choose a study from the library, a folder with a trials.csv, BIDS, or recordings with markers."}
        </EmptyState>
      )}
    </div>
  );
}

export function ResultsScreen(): ReactNode {
  const { tab } = useResultsState();
  const { params } = useNavigation();
  useEffect(() => {
    if (params?.tab === "saved") useResultsState.setState({ tab: "saved" });
  }, [params]);
  const views = (
    <Segmented
      label="View"
      hideLabel
      options={VIEWS}
      value={tab}
      onChange={(id) => useResultsState.setState({ tab: id })}
    />
  );
  return (
    <Screen title="Results" actions={views} className={tab === "study" ? "analysis-studies" : ""}>
      {tab === "saved" ? (
        <SavedView />
      ) : (
        <>
          <QuestionPane />
          <AnswerPane />
        </>
      )}
    </Screen>
  );
}
