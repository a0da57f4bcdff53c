import { type ReactNode, useEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import type { StepOf } from "../../shared/protocols/schema.ts";
import type { Screen, StepContent } from "../../shared/protocols/screen.ts";
import { Question, Rating, type Respond } from "./choice.tsx";
import { Feedback } from "./feedback.tsx";
import { Projector, type StageListener } from "./projector.ts";
import { useKeys } from "./use-keys.ts";
import "./stage.css";
import "./feedback.css";

const Cross = (): ReactNode => <div className="stage-cross" role="img" aria-label="Fixation cross" />;

function Instructions({ text, respond }: { text: string; respond: Respond }): ReactNode {
  const goOn = (timeMs: number): void => void respond(null, timeMs).catch(() => {});
  useKeys(({ key, repeat, timeStamp }) => {
    if (key !== "Enter" && key !== " ") return false;
    if (!repeat) goOn(timeStamp);
    return true;
  });
  return (
    <div className="stage-choice">
      <p className="stage-text">{text}</p>
      <button type="button" onClick={({ timeStamp }) => goOn(timeStamp)}>
        Continue
      </button>
      <p className="stage-hint">Or press Enter.</p>
    </div>
  );
}

function Rest({ step: { text, breathsPerMinute } }: { step: StepOf<"rest"> }): ReactNode {
  if (!text && !breathsPerMinute) return <Cross />;
  return (
    <div className="stage-choice">
      {breathsPerMinute && <div className="stage-breath" style={{ animationDuration: `${30 / breathsPerMinute}s` }} />}
      <p className="stage-text">{text}</p>
    </div>
  );
}

function StepView({ content: { step, media }, respond }: { content: StepContent; respond: Respond }): ReactNode {
  switch (step.type) {
    case "instructions":
      return <Instructions text={step.text} respond={respond} />;
    case "fixation":
      return <Cross />;
    case "stimulus":
      return media?.kind === "sound" ? <Cross /> : null;
    case "rest":
      return <Rest step={step} />;
    case "rating":
      return <Rating step={step} respond={respond} />;
    case "question":
      return <Question step={step} respond={respond} />;
  }
}

/** What a participant sees, filling its parent. `listener` must stay the same object. */
export function Stage({ screen, listener }: { screen: Screen | undefined; listener: StageListener }): ReactNode {
  const mediaLayer = useRef<HTMLDivElement>(null);
  const [projector, setProjector] = useState<Projector | null>(null);
  const [shown, setShown] = useState<Screen | null>(null);

  useEffect(() => {
    if (!mediaLayer.current) return;
    const made = new Projector(mediaLayer.current, (next) => flushSync(() => setShown(next)), listener);
    setProjector(made);
    return () => made.clear();
  }, [listener]);

  useEffect(() => {
    if (screen) projector?.present(screen);
  }, [screen, projector]);

  useKeys(({ key }) => {
    if (key === "Escape") void projector?.stop();
    return key === "Escape";
  });

  const content = shown?.content;
  const respond: Respond = async (value, timeMs) => projector?.answer(shown?.id ?? 0, value, timeMs);
  const showing = content?.kind === "step" ? content.step.type : (content?.kind ?? "nothing");
  return (
    <div className="stage" data-showing={showing} data-screen={shown?.id}>
      <div className="stage-media" ref={mediaLayer} />
      {content?.kind === "message" && <p className="stage-text">{content.text}</p>}
      {content?.kind === "step" && <StepView key={shown?.id} content={content} respond={respond} />}
      {content?.kind === "feedback" && <Feedback content={content} />}
      {content && "caption" in content && <p className="stage-caption">{content.caption}</p>}
      {screen?.photodiode && <div className="stage-patch" data-lit={showing === "stimulus"} />}
    </div>
  );
}
