import { EyeOff, Pause, Play, SkipForward, Square } from "lucide-react";
import type { ReactNode } from "react";
import type { Activity, TrialRow, VisitState } from "../../shared/contract/areas/experiment.ts";
import type { PauseReason } from "../../shared/protocols/runner.ts";
import { showsStimulus, stepTypeOf } from "../../shared/protocols/steps/index.ts";
import { call } from "../connection/host.ts";
import { ElectrodesPanel } from "../live/fit-panel.tsx";
import { TracesPanel } from "../live/traces-panel.tsx";
import { Feedback } from "../participant/feedback.tsx";
import { Thumbnail } from "../protocols/thumbnail.tsx";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { formatClock } from "../ui/format.ts";
import { Notice, ProgressBar } from "../ui/states.tsx";

const PAUSES: Record<PauseReason, readonly [title: string, advice: string]> = {
  "not-started": ["Ready.", "The participant sees a waiting screen."],
  operator: ["Paused.", "The participant sees a waiting screen."],
  "stop-key": ["The participant pressed the stop key.", "Ask how they are. They may skip this or end the visit."],
  "stopped-on": ["Paused: the participant stopped the next stimulus earlier.", "Ask them first."],
  dropout: ["Paused: the signal was lost.", "Go on when it is back."],
  sleep: ["Paused: the computer slept.", "The recording has a gap for that time."],
  window: ["Paused: the participant's window was closed or hidden.", "Bring it back, then go on."],
  stimulus: ["Paused: the stimulus would not play.", "Try it again or skip it."],
  storage: ["Paused: the recording could not be saved.", "Free some space or choose another folder, then go on."],
  "recording-ended": [
    "Paused: the source or the recording has ended.",
    "Finished trials are saved. Connect a source under Fit. This trial then starts again, in a new recording.",
  ],
};

/** What is on the participant's display. */
export function Mirror({ content }: { content: VisitState["mirror"] }): ReactNode {
  if (content?.kind === "feedback") {
    return (
      <div className="visit-mirror" aria-hidden>
        <div className="participant-screen">
          <Feedback content={content} />
        </div>
      </div>
    );
  }
  const words =
    content?.kind === "step"
      ? stepTypeOf(content.step).describe(content.step, content.media?.kind)
      : content?.text || "A blank screen";
  return (
    <p className="visit-sees">
      <span className="muted">They see</span>
      {content ? (
        <span>{words}</span>
      ) : (
        <span>
          <EyeOff aria-hidden /> Feedback, hidden from you while it is blinded
        </span>
      )}
      {content?.kind === "step" && showsStimulus(content.step) && <Thumbnail media={content.media} blurred />}
    </p>
  );
}

/** Whether the trial may be shown. If the participant once pressed the stop key on its stimulus, the operator is asked. */
const mayShow = async (row: TrialRow | undefined): Promise<boolean> =>
  !row?.wasStoppedOn ||
  confirm({
    title: "Show the stimulus that they stopped on?",
    text: `The participant pressed the stop key during a trial of “${row.stimulus}”. Show it only if they agree.`,
    action: "Show it again",
    danger: true,
  });

const DOUBLE_CLICK_MS = 500;

/** Keeps a button busy for as long as a double click takes, so that the second click does nothing. */
const once = (done: Promise<unknown>): Promise<unknown> =>
  Promise.all([done, new Promise((resolve) => setTimeout(resolve, DOUBLE_CLICK_MS))]);

type ActivityProps = { visit: VisitState; activity: Activity; heading?: string; resumeLabel?: string };

/** The progress and controls of whatever is running. */
export function ActivityControls({
  visit,
  activity,
  heading = activity.block,
  resumeLabel = "Go on",
}: ActivityProps): ReactNode {
  const { kind, pauseReason, leftSec, totalSec } = activity;
  const row = visit.trials.find(({ trial }) => trial === activity.trial);
  const resume = async (): Promise<unknown> => (await mayShow(row)) && once(call("visit.resume"));
  return (
    <>
      <div className="visit-heading">
        <strong role="status">{heading}</strong>
        <span className="muted number">{formatClock(Math.ceil(leftSec))} left</span>
      </div>
      <ProgressBar label="Progress" doneShare={Math.max(0, 1 - leftSec / totalSec)} />
      {pauseReason ? (
        <Notice
          tone={pauseReason === "operator" || pauseReason === "not-started" ? "neutral" : "warning"}
          title={PAUSES[pauseReason][0]}
        >
          {PAUSES[pauseReason][1]}
          {row?.wasStoppedOn && " Going on would show the stimulus that they stopped on. Skip leaves it out."}
        </Notice>
      ) : (
        <Mirror content={visit.mirror} />
      )}
      <div className="row">
        <Button
          tone={pauseReason && pauseReason !== "stop-key" && !row?.wasStoppedOn ? "primary" : "plain"}
          icon={pauseReason ? Play : Pause}
          onPress={() => (pauseReason ? resume() : once(call("visit.pause")))}
        >
          {pauseReason ? resumeLabel : "Pause"}
        </Button>
        {kind === "protocol" && (
          <Button icon={SkipForward} onPress={() => once(call("visit.skip"))}>
            Skip
          </Button>
        )}
        <Button icon={Square} onPress={() => call("visit.endActivity")}>
          Stop
        </Button>
      </div>
      <p className="field-description">
        {kind === "protocol"
          ? "Pause waits here. Stop leaves the protocol. Finished trials are kept, and the others can be run later."
          : "Pause waits here. Stop abandons this step, and you can start it again."}
      </p>
    </>
  );
}

/** The stage's own panels, beside the live signal. */
export function BesideSignal({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="visit-beside">
      <div className="stack visit-side">{children}</div>
      <TracesPanel />
      <ElectrodesPanel />
    </div>
  );
}
