import type { ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { useQuery } from "../connection/use-query.ts";
import { Panel } from "../ui/layout.tsx";
import { LearningCurve } from "./learning-curve.tsx";

/** The open visit's runs of neurofeedback, after those of the participant's other visits. */
export function NeurofeedbackPanel({ visit }: { visit: VisitState }): ReactNode {
  const { study, code, number, session, neurofeedback } = visit;
  const design = useQuery("plans.design", neurofeedback && { study }).result;
  if (!neurofeedback) return null;
  const { runs, plannedCount } = neurofeedback;
  const stored = design?.participants.find((one) => one.code === code)?.visits ?? [];
  const visits = [...stored.filter((other) => other.number !== number), { number, session, neurofeedback: runs }].sort(
    (a, b) => a.number - b.number,
  );
  const count = (
    <span className="muted number">
      {runs.length} of {plannedCount} runs
    </span>
  );
  return (
    <Panel title="Learning curve" actions={count}>
      {visits.some((one) => one.neurofeedback.length > 0) ? (
        <LearningCurve {...{ code, visits }} />
      ) : (
        <p className="muted">Each finished run of neurofeedback adds a point.</p>
      )}
    </Panel>
  );
}
