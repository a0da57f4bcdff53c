import { Check, RotateCcw, TriangleAlert } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import type { TrialRow } from "../../shared/contract/areas/experiment.ts";
import { stemOf } from "../../shared/protocols/media.ts";
import { faultsInWords } from "../../shared/quality/trial.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Badge } from "../ui/layout.tsx";

function Verdict({ row: { outcome, pending, wasStoppedOn } }: { row: TrialRow }): ReactNode {
  if (!outcome) return null;
  const { status, faults } = outcome;
  if (wasStoppedOn && status !== "done") return <Badge tone="danger">stop key pressed</Badge>;
  if (pending && status !== "interrupted") return <Badge>will be repeated</Badge>;
  if (faults.length > 0)
    return (
      <Badge tone="warning" icon={TriangleAlert}>
        {faultsInWords(faults.join(", "))}
      </Badge>
    );
  return status === "done" ? (
    <Badge tone="good" icon={Check}>
      usable
    </Badge>
  ) : (
    <Badge>{status}</Badge>
  );
}

/** The trials that have been reached, each with its verdict. With `follows`, the list scrolls to the newest trial. */
export function TrialList({ trials, follows }: { trials: readonly TrialRow[]; follows?: boolean }): ReactNode {
  const reached = trials.filter(({ outcome }) => outcome);
  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (follows && reached.length > 0) scroller.current?.scrollTo({ top: scroller.current.scrollHeight });
  }, [follows, reached.length]);
  if (reached.length === 0)
    return (
      <p className="muted">
        Each finished trial is checked for lost signal, poor contact, head movement and timing errors.
      </p>
    );
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls must be reachable by keyboard
    <div className="visit-trials" ref={scroller} tabIndex={0}>
      <table className="table">
        <thead>
          <tr>
            <th>Trial</th>
            <th>Stimulus</th>
            <th>Labels</th>
            <th colSpan={2}>Quality</th>
          </tr>
        </thead>
        <tbody>
          {reached.map((row) => {
            const answers = Object.entries(row.outcome?.labels ?? {})
              .map((entry) => entry.join(" "))
              .join(", ");
            return (
              <tr key={row.trial}>
                <td>{row.practice ? <abbr title="Practice">P</abbr> : row.trial}</td>
                <td className="visit-trial-text" title={row.stimulus}>
                  {stemOf(row.stimulus)}
                </td>
                <td className="visit-trial-answers muted">{answers}</td>
                <td>
                  <Verdict row={row} />
                </td>
                <td>
                  <Button
                    tone="quiet"
                    icon={RotateCcw}
                    aria-label={`Repeat trial ${row.trial}`}
                    isDisabled={row.pending}
                    onPress={() => call("visit.repeat", { trials: [row.trial] })}
                  />
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
