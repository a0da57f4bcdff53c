import "./visit.css";
import { Check, LogOut } from "lucide-react";
import type { ComponentType, ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { STAGES, type VisitStage } from "../../shared/protocols/visit.ts";
import { call, useTopic } from "../connection/host.ts";
import { SourceControls } from "../sources/source-controls.tsx";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";
import { Badge, Screen } from "../ui/layout.tsx";
import { Loading } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { EnrolStage } from "./enrol-stage.tsx";
import { FeedbackStage } from "./feedback-stage.tsx";
import { FitStage } from "./fit-stage.tsx";
import { ModelStage } from "./model-stage.tsx";
import { ProtocolStage } from "./protocol-stage.tsx";
import { BaselineStage, CheckStage } from "./routine-stages.tsx";
import { SummaryStage } from "./summary-stage.tsx";
import { WindowButton } from "./window-dialog.tsx";

const STAGE_VIEWS: Record<
  VisitStage,
  { title: string; View: ComponentType<{ visit: VisitState }>; isDone(visit: VisitState): boolean }
> = {
  fit: { title: "Fit", View: FitStage, isDone: ({ gate }) => gate.passed },
  check: { title: "Check", View: CheckStage, isDone: ({ checks }) => checks !== null },
  baseline: { title: "Baseline", View: BaselineStage, isDone: ({ baseline }) => baseline !== null },
  protocol: { title: "Protocol", View: ProtocolStage, isDone: ({ protocolFinished }) => protocolFinished },
  summary: {
    title: "Summary",
    View: SummaryStage,
    isDone: (visit) => visit.protocolFinished && visit.modelId !== null,
  },
  model: { title: "Model", View: ModelStage, isDone: ({ modelId }) => modelId !== null },
  feedback: { title: "Feedback", View: FeedbackStage, isDone: () => false },
};

/** A visit that is opened again has to pass the fit before it returns to where it was. */
const stageOf = (visit: VisitState): VisitStage => (visit.gate.passed ? visit.stage : "fit");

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
            {mark(visit !== null && STAGE_VIEWS[stage].isDone(visit), index + 2)} {STAGE_VIEWS[stage].title}
          </Button>
        </li>
      ))}
    </ol>
  );
}

async function leave({ code, protocolFinished, blinding }: VisitState, movedTo?: string): Promise<void> {
  const place = movedTo ? `outside the Library's folder, as "${movedTo}"` : "in the Library";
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
        The recording ends, and is saved with its ratings {place}.{" "}
        {protocolFinished ? "" : "The protocol is not complete. "}
        Before they leave, ask how they feel and debrief them{blinding ? ", also about the sham condition" : ""}.
      </p>
    </Dialog>
  ));
  if (finished === null) return;
  await call("visit.leave", { finished });
  if (finished) showDone(`The visit of ${code} is saved ${place}.`);
}

export function VisitScreen(): ReactNode {
  const visit = useTopic("visit");
  const movedTo = useTopic("recording")?.running?.movedTo;
  if (visit === undefined) return <Loading label="Starting" />;
  const View = visit && STAGE_VIEWS[stageOf(visit)].View;
  const actions = (
    <>
      {visit && (
        <span className="muted">{[visit.study, visit.session, visit.protocolName].filter(Boolean).join(" · ")}</span>
      )}
      {visit?.simulated && <Badge tone="warning">Rehearsal: simulated signal</Badge>}
      {visit && <SourceControls />}
      <WindowButton />
      {visit && (
        <Button icon={LogOut} onPress={() => leave(visit, movedTo)}>
          End visit
        </Button>
      )}
    </>
  );
  return (
    <Screen title={visit ? `${visit.code}, visit ${visit.number}` : "Visit"} className="visit-body" actions={actions}>
      <Stepper visit={visit} />
      {visit && View ? <View visit={visit} /> : <EnrolStage />}
    </Screen>
  );
}
