import type { CSSProperties, ReactNode } from "react";
import {
  type Axis,
  type FeedbackReading,
  GOAL_POSITIONS,
  GOAL_RADIUS,
  isOnGoal,
} from "../../shared/protocols/feedback.ts";
import type { FeedbackContent } from "../../shared/protocols/screen.ts";
import { useLanguage } from "./language.ts";

const AXIS_ENDS: Readonly<Record<string, readonly [string, string]>> = {
  valence: ["Unpleasant", "Pleasant"],
  arousal: ["Calm", "Stirred up"],
};

const UNKNOWN: Axis = { name: "", value: 0.5, low: 0, high: 1 };
const LEAST_REGION_SHARE = 0.08;

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

const placed = (x: number, y: number, width?: number, height?: number): CSSProperties => ({
  left: percent(x),
  top: percent(1 - y),
  width: width && percent(Math.max(LEAST_REGION_SHARE, width)),
  height: height && percent(Math.max(LEAST_REGION_SHARE, height)),
});

/** Arousal runs up the plane and any other rating across it. An axis that the model lacks is wholly uncertain. */
function planeAxes(axes: readonly Axis[]): [across: Axis, up: Axis] {
  const [first = UNKNOWN, second = UNKNOWN] = axes;
  return first.name === "arousal" ? [second, first] : [first, second];
}

function Plane({ content, last }: { content: FeedbackContent; last: FeedbackReading }): ReactNode {
  const [across, up] = planeAxes(last.axes);
  const { say } = useLanguage();
  const ends = ({ name }: Axis): readonly string[] =>
    (AXIS_ENDS[name] ?? (name ? ["Low {name}", "High {name}"] : [])).map((end) => say(end, { name: say(name) }));
  const { goal, reading } = content;
  return (
    <div className="feedback-plane">
      <div className="feedback-field">
        {goal && (
          <div
            className="feedback-goal"
            data-reached={reading !== null && isOnGoal(reading, goal)}
            style={placed(GOAL_POSITIONS[goal].valence, GOAL_POSITIONS[goal].arousal, 2 * GOAL_RADIUS, 2 * GOAL_RADIUS)}
          />
        )}
        <div
          className="feedback-region"
          style={placed(
            (across.low + across.high) / 2,
            (up.low + up.high) / 2,
            across.high - across.low,
            up.high - up.low,
          )}
        />
        <div className="feedback-centre" style={placed(across.value, up.value)} />
      </div>
      <span data-side="left">{ends(across)[0]}</span>
      <span data-side="right">{ends(across)[1]}</span>
      <span data-side="bottom">{ends(up)[0]}</span>
      <span data-side="top">{ends(up)[1]}</span>
    </div>
  );
}

function Bars({ classes }: Pick<FeedbackReading, "classes">): ReactNode {
  const { say } = useLanguage();
  return (
    <dl className="feedback-bars">
      {classes.map(({ label, probability }) => (
        <div key={label}>
          <dt>{say(label)}</dt>
          <dd>
            <span className="feedback-track">
              <span style={{ width: percent(probability) }} />
            </span>
            <span className="feedback-share">{Math.round(100 * probability)}%</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

function explanation({ reading, goal }: FeedbackContent): string {
  if (!reading) return "No reliable estimate just now";
  if (goal) return `Bring the dot into the ring by feeling ${goal}. {seconds} s inside so far.`;
  return reading.axes.length > 0
    ? "The wider the glow, the less certain the estimate."
    : "How likely the model finds each.";
}

export function Feedback({ content }: { content: FeedbackContent }): ReactNode {
  const { words } = useLanguage();
  const last = content.reading ?? content.outline;
  return (
    <div className="feedback" data-reliable={content.reading !== null}>
      {last.axes.length > 0 ? <Plane content={content} last={last} /> : <Bars classes={last.classes} />}
      <p className="feedback-words" {...words(explanation(content), { seconds: content.onGoalSec })} />
    </div>
  );
}
