import { History, Trash2 } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { differs, type Pair } from "../../shared/report/analysis-differences.ts";
import type { AnalysisEntry } from "../../shared/report/saved-analysis.ts";
import { call, useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { EmptyState, Loading, ProblemNotice, Warnings } from "../ui/states.tsx";
import { showingProblems, useResultsState } from "./results-state.ts";

export const timeOf = (createdAt: string): string =>
  new Date(createdAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

function show(command: "results.reopen" | "results.rerun", id: string): Promise<void> {
  useResultsState.setState({ tab: "study" });
  return showingProblems(() => call(command, { id }));
}

async function remove({ id, title }: AnalysisEntry): Promise<void> {
  const text = `"${title}" will be deleted. Its recordings are kept.`;
  if (await confirm({ title: "Delete the saved analysis?", text, action: "Delete", danger: true }))
    await call("results.delete", { id });
}

function PairRows({ pairs }: { pairs: readonly Pair[] }): ReactNode {
  return pairs.map((pair) => (
    <tr key={pair.name} className={differs(pair) ? "results-differs" : ""}>
      <th scope="row">{pair.name}</th>
      <td>{pair.first ?? "–"}</td>
      <td>{pair.second ?? "–"}</td>
    </tr>
  ));
}

function Comparison({ first, second }: { first: AnalysisEntry; second: AnalysisEntry }): ReactNode {
  const { result, problem } = useQuery("results.compare", { first: first.id, second: second.id });
  if (problem) return <ProblemNotice problem={problem} />;
  if (!result) return <Loading label="Comparing" />;
  return (
    <Panel title="Comparison">
      <p>
        {result.settings.length === 0 && "The settings are the same. "}
        {result.data.join(" ") || "The data are the same."} Rows that differ are bold.
      </p>
      <table className="table">
        <thead>
          <tr>
            <th>Setting or result</th>
            <th>{timeOf(first.createdAt)}</th>
            <th>{timeOf(second.createdAt)}</th>
          </tr>
        </thead>
        <tbody>
          <PairRows pairs={result.settings} />
          <PairRows pairs={result.results} />
        </tbody>
      </table>
    </Panel>
  );
}

export function SavedView(): ReactNode {
  const { result, problem, reload } = useQuery("results.list");
  const revision = useTopic("results")?.revision;
  useEffect(() => void (revision && reload()), [revision, reload]);
  const [ticked, setTicked] = useState<readonly string[]>([]);
  if (problem) return <ProblemNotice problem={problem} />;
  if (!result) return <Loading label="Reading the saved analyses" />;
  const [second, first] = result.analyses.filter(({ id }) => ticked.includes(id));
  return (
    <div className="results-saved">
      <div className="stack">
        <Warnings warnings={result.problems} />
        {result.analyses.length === 0 ? (
          <EmptyState icon={History} title="No saved analyses">
            Every run is kept here, also those of the Analysis screen and the command line.
          </EmptyState>
        ) : (
          <Panel title="Saved analyses" actions={<span className="muted">Tick two to compare them.</span>}>
            <ul className="results-list">
              {result.analyses.map((entry) => (
                <li key={entry.id} className="row">
                  <div className="grow">
                    <Checkbox
                      label={entry.title}
                      description={`${timeOf(entry.createdAt)} · ${entry.finding}`}
                      value={ticked.includes(entry.id)}
                      onChange={(isTicked) =>
                        setTicked(isTicked ? [...ticked.slice(-1), entry.id] : ticked.filter((id) => id !== entry.id))
                      }
                    />
                  </div>
                  <Button onPress={() => show("results.reopen", entry.id)}>Open</Button>
                  <Button onPress={() => show("results.rerun", entry.id)}>Run again</Button>
                  <Button tone="quiet" icon={Trash2} aria-label="Delete" onPress={() => remove(entry)} />
                </li>
              ))}
            </ul>
          </Panel>
        )}
      </div>
      {first && <Comparison {...{ first, second }} />}
    </div>
  );
}
