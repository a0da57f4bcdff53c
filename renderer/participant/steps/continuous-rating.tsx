import { type PointerEvent, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { clamp } from "../../../shared/core/numbers.ts";
import { RATING_RATE_HZ, ratedAxes } from "../../../shared/protocols/steps/continuous-rating.ts";
import { Anchors, arrowStep } from "../answer-form.tsx";
import { useLanguage } from "../language.ts";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";
import { Stimulus } from "./stimulus.tsx";

const KEY_STEP = 0.1;

/** Valence runs across the pad and arousal up it. The dot starts in the centre, and stays where it was left. */
export function ContinuousRating({ step, respond, ...shown }: StepViewProps<"continuous-rating">): ReactNode {
  const { words, scaleDirection } = useLanguage();
  const [position, setPosition] = useState({ valence: 0, arousal: 0 });
  const [hasValence, hasArousal] = (["valence", "arousal"] as const).map((axis) => ratedAxes(step).includes(axis));

  function moveTo(valence: number, arousal: number): void {
    const onScale = (value: number): number => Math.round(1000 * clamp(value, -1, 1)) / 1000;
    setPosition({ valence: hasValence ? onScale(valence) : 0, arousal: hasArousal ? onScale(arousal) : 0 });
  }

  function follow({ currentTarget, clientX, clientY }: PointerEvent): void {
    const { left, top, width, height } = (currentTarget.firstElementChild ?? currentTarget).getBoundingClientRect();
    const rightward = (2 * (clientX - left)) / width - 1;
    moveTo(scaleDirection === "rtl" ? -rightward : rightward, 1 - (2 * (clientY - top)) / height);
  }

  useKeys(({ key }) => {
    const [across, up] = [arrowStep(key, scaleDirection), Number(key === "ArrowUp") - Number(key === "ArrowDown")];
    if (across || up) moveTo(position.valence + KEY_STEP * across, position.arousal + KEY_STEP * up);
    return key.startsWith("Arrow");
  });

  const sample = useEffectEvent(() => void respond(position, performance.now()).catch(() => {}));
  useEffect(() => {
    const timer = setInterval(sample, 1000 / RATING_RATE_HZ);
    return () => clearInterval(timer);
  }, []);

  const dot = { insetInlineStart: `${50 + 50 * position.valence}%`, top: `${50 - 50 * position.arousal}%` };
  return (
    <div className="participant-continuous" dir="ltr">
      <div>
        <Stimulus {...shown} />
      </div>
      <div className="participant-pad" data-axes={step.axes}>
        {hasArousal && <span {...words("Stirred up")} />}
        <div onPointerMove={follow} onPointerDown={follow}>
          <div className="participant-pad-field" dir={scaleDirection}>
            <div className="participant-dot" style={dot} />
          </div>
        </div>
        {hasArousal && <span {...words("Calm")} />}
        {hasValence && <Anchors lowLabel="Unpleasant" highLabel="Pleasant" />}
        <p className="participant-hint" {...words("Move the dot with the mouse or the arrows.")} />
      </div>
    </div>
  );
}
