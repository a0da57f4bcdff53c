import "./visit.css";
import { Check, LogOut } from "lucide-react";
import type { ComponentType, ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { STAGES, type Stage } from "../../shared/protocols/visit.ts";
import { call, useTopic } from "../connection/host.ts";
import { SourceControls } from "../sources/source-controls.tsx";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";
import { Badge, Screen } from "../ui/layout.tsx";
import { Loading } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { EnrolStep } from "./enrol-step.tsx";
import { FeedbackStep } from "./feedback-step.tsx";
import { FitStep } from "./fit-step.tsx";
import { ModelStep } from "./model-step.tsx";
import { ProtocolStep } from "./protocol-step.tsx";
import { BaselineStep, CheckStep } from "./routine-steps.tsx";
import { SummaryStep } from "./summary-step.tsx";
import { WindowButton } from "./window-dialog.tsx";

const STEPS: Record<
  Stage,
  { title: string; View: ComponentType<{ visit: VisitState }>; isDone(visit: VisitState): boolean }
> = {
  fit: { title: "Fit", View: FitStep, isDone: ({ gate }) => gate.passed },
  check: { title: "Check", View: CheckStep, isDone: ({ checks }) => checks !== null },
  baseline: { title: "Baseline", View: BaselineStep, isDone: ({ baseline }) => baseline !== null },
  protocol: { title: "Protocol", View: ProtocolStep, isDone: ({ protocolFinished }) => protocolFinished },
  summary: { title: "Summary", View: SummaryStep, isDone: (visit) => visit.protocolFinished && visit.modelId !== null },
  model: { title: "Model", View: ModelStep, isDone: ({ modelId }) => modelId !== null },
  feedback: { title: "Feedback", View: FeedbackStep, isDone: () => false },
};

/** A visit that is opened again has to pass the fit before it returns to where it was. */
const stageOf = (visit: VisitState): Stage => (visit.gate.passed ? visit.stage : "fit");

function Stepper({ visit }: { visit: VisitState | null }): ReactNode {
  const isLocked = !visit?.gate.passed || visit.feedback !== null || visit.activity?.pauseReason === null;
  const mark = (isDone: boolean, number: number): ReactNode => (
    <span className="visit-step-mark">{isDone ? <Check aria-label="done" /> : number}</span>
  );
  return (
    <ol className="visit-stepper" aria-label="Steps of the visit">
      <li aria-current={visit ? undefined : "step"}>
        <Button tone="quiet" isDisabled>
          {mark(visit !== null, 1)} Enrol
        </Button>
      </li>
      {STAGES.map((stage, index) => (
        <li key={stage} aria-current={visit && stageOf(visit) === stage ? "step" : undefined}>
          <Button tone="quiet" isDisabled={isLocked} onPress={() => call("visit.goTo", stage)}>
            {mark(visit !== null && STEPS[stage].isDone(visit), index + 2)} {STEPS[stage].title}
          </Button>
        </li>
      ))}
    </ol>
  );
}

async function leave({ code, protocolFinished, blinding }: VisitState): Promise<void> {
  const finished = await ask<boolean | null>((answer) => (
    <Dialog
      title={`End the visit of ${code}?`}
      onClose={() => answer(null)}
      actions={
        <>
          <Button autoFocus onPress={() => answer(null)}>
            Cancel
          </Button>
          <Button onPress={() => answer(false)}>Go on later</Button>
          <Button tone="primary" onPress={() => answer(true)}>
            Finish the visit
          </Button>
        </>
      }
    >
      <p>
        The recording ends, and is in the Library with its ratings.{" "}
        {protocolFinished ? "" : "The protocol is not complete. "}
        Before they leave, ask how they feel and debrief them{blinding ? ", also about the sham condition" : ""}.
      </p>
    </Dialog>
  ));
  if (finished === null) return;
  await call("visit.leave", { finished });
  if (finished) showDone(`The visit of ${code} is saved in the Library.`);
}

export function VisitScreen(): ReactNode {
  const visit = useTopic("visit");
  if (visit === undefined) return <Loading label="Starting" />;
  const View = visit && STEPS[stageOf(visit)].View;
  const actions = (
    <>
      {visit && (
        <span className="muted">
          {visit.study} · {visit.protocolName}
        </span>
      )}
      {visit?.simulated && <Badge tone="warning">Rehearsal: simulated signal</Badge>}
      {visit && <SourceControls />}
      <WindowButton />
      {visit && (
        <Button icon={LogOut} onPress={() => leave(visit)}>
          End visit
        </Button>
      )}
    </>
  );
  return (
    <Screen title={visit ? `${visit.code}, visit ${visit.number}` : "Visit"} className="visit-body" actions={actions}>
      <Stepper visit={visit} />
      {visit && View ? <View visit={visit} /> : <EnrolStep />}
    </Screen>
  );
}
