import { Eye, MessageCircleQuestion, Play, Square } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { otherOwnerOf } from "../../shared/evaluation/validation-status.ts";
import type { Goal } from "../../shared/protocols/feedback.ts";
import { call, useTopic } from "../connection/host.ts";
import { useLiveData } from "../live/live-data.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { Checkbox, Segmented } from "../ui/fields.tsx";
import { formatClock, formatPercent } from "../ui/format.ts";
import { Facts, Panel } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { ActivityControls, BesideSignal, Mirror } from "./activity.tsx";
import { askReason } from "./reason-dialog.tsx";
import { WindowNotice } from "./window-dialog.tsx";

const TASKS = [
  { id: "none", label: "Just watch" },
  { id: "calm", label: "Become calm" },
  { id: "excited", label: "Become excited" },
] as const;

function Setup({ visit, model }: { visit: VisitState; model: ModelCard }): ReactNode {
  const { blinding, code } = visit;
  const [task, setTask] = useState<Goal | "none">(visit.feedbackGoal ?? "none");
  const [wantsBlinding, setWantsBlinding] = useState(visit.isStudyBlinded);
  const blinded = blinding ? !blinding.condition : wantsBlinding;
  const hasPlane = model.targets.some((target) => target.task === "regression");
  const owner = otherOwnerOf(model, visit);
  const doubt = owner
    ? `“${model.name}” is the personal model of ${owner.code}, and has not been tested on ${code}.`
    : model.uncalibrated && `“${model.name}” has not been shown to beat chance.`;
  async function start(): Promise<void> {
    const title = owner ? `Use the model of ${owner.code} for ${code}?` : "Show feedback that means nothing?";
    const text = `${doubt} The participant's display will say that it is a demonstration.`;
    if (doubt && !(await confirm({ title, text, action: "Show a demonstration" }))) return;
    await call("visit.startFeedback", {
      goal: task === "none" ? null : task,
      blinded,
      asDemonstration: Boolean(doubt),
    });
  }
  return (
    <>
      <Facts
        facts={[
          ["Model", model.name],
          ["Shows", hasPlane ? "A region on the plane" : "The probability of each class"],
        ]}
      />
      {doubt && <Notice tone="warning">{doubt}</Notice>}
      {hasPlane && <Segmented label="Task" options={TASKS} value={task} onChange={(id) => setTask(id)} />}
      <Checkbox
        label="Blinded, with a sham condition"
        description="A hidden random list decides whether the participant sees their own feedback or a replay of someone else's."
        isDisabled={blinding !== null}
        value={blinded}
        onChange={setWantsBlinding}
      />
      <div className="row">
        <Button tone="primary" icon={Play} onPress={start}>
          Start feedback
        </Button>
      </div>
    </>
  );
}

function Running({ visit, feedback }: { visit: VisitState; feedback: NonNullable<VisitState["feedback"]> }): ReactNode {
  const { shownSec, reliableSec, stopped } = feedback;
  const latest = useLiveData(({ estimates }) => estimates.at(-1));
  const doubt =
    latest?.withheld?.reason ?? (latest?.unfamiliar && "The signal is unlike what the model was trained on.");
  return (
    <>
      <div className="visit-heading">
        <strong>{formatClock(shownSec)} shown</strong>
        {shownSec > 0 && <span className="muted number">{formatPercent(reliableSec / shownSec)} with an estimate</span>}
      </div>
      {stopped ? (
        <Notice
          tone="warning"
          title="Feedback is hidden."
          actions={<Button onPress={() => call("visit.resume")}>Go on</Button>}
        >
          The participant pressed the stop key, or their window or the recording ended.
        </Notice>
      ) : (
        <Mirror content={visit.mirror} />
      )}
      <div className="row">
        <Button icon={Square} onPress={() => call("visit.stopFeedback")}>
          Stop feedback
        </Button>
        <Button icon={MessageCircleQuestion} onPress={() => call("visit.ask", "feeling")}>
          Ask for ratings
        </Button>
      </div>
      {doubt && <p className="muted">No reliable estimate: {doubt}</p>}
    </>
  );
}

async function unblind(): Promise<void> {
  const text = "This ends the feedback, applies to all their visits and cannot be undone. Ask for their guess first.";
  const reason = await askReason({ title: "Unblind this participant?", text, action: "Unblind" });
  if (reason !== null) await call("visit.unblind", { reason });
}

const CONDITIONS = { real: "Their own feedback", sham: "Sham" } as const;

export function Blinding({
  blinding: { guess, condition },
}: {
  blinding: NonNullable<VisitState["blinding"]>;
}): ReactNode {
  return (
    <Panel title="Blinding">
      <Facts
        facts={[
          ["Condition", condition ? CONDITIONS[condition] : "Hidden"],
          ["Their guess", guess ?? "Not asked yet"],
        ]}
      />
      {!condition && (
        <div className="row">
          <Button icon={MessageCircleQuestion} onPress={() => call("visit.ask", "guess")}>
            Ask for their guess
          </Button>
          <Button icon={Eye} onPress={unblind}>
            Unblind
          </Button>
        </div>
      )}
    </Panel>
  );
}

function Controls({ visit }: { visit: VisitState }): ReactNode {
  const model = useTopic("live")?.model;
  const { activity, feedback } = visit;
  if (activity) return <ActivityControls {...{ visit, activity }} />;
  if (feedback) return <Running {...{ visit, feedback }} />;
  if (model) return <Setup {...{ visit, model }} />;
  return <Notice title="No model is live.">Train one, or choose one under Analysis.</Notice>;
}

export function FeedbackStage({ visit }: { visit: VisitState }): ReactNode {
  return (
    <BesideSignal>
      <WindowNotice />
      <Panel title="Feedback">
        <Controls visit={visit} />
      </Panel>
      {visit.blinding && <Blinding blinding={visit.blinding} />}
    </BesideSignal>
  );
}
