import { ArrowRight, Play } from "lucide-react";
import type { ReactNode } from "react";
import type { Activity, VisitState } from "../../shared/contract/areas/experiment.ts";
import { MIN_BASELINE_SEC } from "../../shared/protocols/neurofeedback.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { formatClock } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { ActivityControls, BesideSignal } from "./activity.tsx";
import { NeurofeedbackPanel } from "./neurofeedback-panel.tsx";
import { TrialList } from "./trial-list.tsx";
import { WindowNotice } from "./window-dialog.tsx";

function Running({ visit, activity }: { visit: VisitState; activity: Activity }): ReactNode {
  const { trial, practice, block } = activity;
  const isCutShort = visit.trials.find((row) => row.trial === trial)?.outcome?.status === "interrupted";
  const heading = trial && !practice ? `Trial ${trial} of ${visit.summary.plannedCount}` : block;
  return <ActivityControls {...{ visit, activity, heading }} resumeLabel={isCutShort ? "Repeat the trial" : "Go on"} />;
}

function Waiting({
  visit: { trials, summary, protocolFinished, protocolLeftSec, seed, neurofeedback },
}: {
  visit: VisitState;
}): ReactNode {
  const leftCount = trials.filter(({ pending, practice }) => pending && !practice).length;
  const hasBegun = trials.some(({ outcome }) => outcome) || Boolean(neurofeedback?.runs.length);
  const toGo = summary.plannedCount > 0 ? `${leftCount} of ${summary.plannedCount} trials to go` : "Ready";
  const lacking = neurofeedback?.lacksBaseline ?? [];
  const stoppedOn = trials.filter(({ pending, wasStoppedOn }) => pending && wasStoppedOn);
  return (
    <>
      <div className="visit-heading">
        <strong>{protocolFinished ? "Complete" : toGo}</strong>
        {!protocolFinished && <span className="muted number">about {formatClock(protocolLeftSec)}</span>}
      </div>
      <p className="muted">
        The order is fixed by the seed {seed}. Tell the participant that Esc stops everything at once.
      </p>
      {lacking.length > 0 && (
        <Notice
          tone="warning"
          title="Neurofeedback needs a baseline."
          actions={<Button onPress={() => call("visit.goTo", "baseline")}>To the baseline</Button>}
        >
          It needs {MIN_BASELINE_SEC} clean seconds with the eyes open, of: {lacking.join(", ")}.
        </Notice>
      )}
      {stoppedOn.length > 0 && (
        <Notice tone="warning" title="They once pressed the stop key on a stimulus that is still to come.">
          The protocol pauses before “{stoppedOn[0].stimulus}”, so that you can skip it.
        </Notice>
      )}
      <div className="row">
        {!protocolFinished && (
          <Button tone="primary" icon={Play} isDisabled={lacking.length > 0} onPress={() => call("visit.runProtocol")}>
            {hasBegun ? "Go on" : "Start"}
          </Button>
        )}
        {hasBegun && (
          <Button icon={ArrowRight} onPress={() => call("visit.goTo", "summary")}>
            To the summary
          </Button>
        )}
      </div>
    </>
  );
}

export function ProtocolStage({ visit }: { visit: VisitState }): ReactNode {
  const { activity, trials, summary } = visit;
  return (
    <BesideSignal>
      <WindowNotice />
      <Panel title="Protocol">{activity ? <Running {...{ visit, activity }} /> : <Waiting visit={visit} />}</Panel>
      <NeurofeedbackPanel visit={visit} />
      {trials.length > 0 && (
        <Panel
          title="Trials"
          className="visit-fill"
          actions={<span className="muted number">{summary.usableCount} usable</span>}
        >
          <TrialList trials={trials} follows />
        </Panel>
      )}
    </BesideSignal>
  );
}
