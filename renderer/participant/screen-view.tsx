import { type ReactNode, useEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import type { Screen, StepContent } from "../../shared/protocols/screen.ts";
import { showsStimulus } from "../../shared/protocols/steps/index.ts";
import { Feedback } from "./feedback.tsx";
import { type ScreenListener, ScreenSwitcher } from "./screen-switcher.ts";
import { viewOf } from "./steps/index.ts";
import type { Respond } from "./steps/step-view.ts";
import { useKeys } from "./use-keys.ts";
import "./screen.css";
import "./feedback.css";

function StepView({ content: { step, media }, respond }: { content: StepContent; respond: Respond }): ReactNode {
  const View = viewOf(step.type);
  return <View {...{ step, media, respond }} />;
}

/** What a participant sees, filling its parent. `listener` must stay the same object. */
export function ScreenView({ screen, listener }: { screen: Screen | undefined; listener: ScreenListener }): ReactNode {
  const mediaLayer = useRef<HTMLDivElement>(null);
  const [switcher, setSwitcher] = useState<ScreenSwitcher | null>(null);
  const [shown, setShown] = useState<Screen | null>(null);

  useEffect(() => {
    if (!mediaLayer.current) return;
    const made = new ScreenSwitcher(mediaLayer.current, (next) => flushSync(() => setShown(next)), listener);
    setSwitcher(made);
    return () => made.clear();
  }, [listener]);

  useEffect(() => {
    if (screen) switcher?.present(screen);
  }, [screen, switcher]);

  useKeys(({ key }) => {
    if (key === "Escape") void switcher?.stop();
    return key === "Escape";
  });

  const content = shown?.content;
  const respond: Respond = async (value, timeMs) => switcher?.answer(shown?.id ?? 0, value, timeMs);
  const showing = content?.kind === "step" ? content.step.type : (content?.kind ?? "nothing");
  return (
    <div className="participant-screen" data-showing={showing} data-screen={shown?.id}>
      <div className="participant-media" ref={mediaLayer} />
      {content?.kind === "message" && <p className="participant-text">{content.text}</p>}
      {content?.kind === "step" && <StepView key={shown?.id} content={content} respond={respond} />}
      {content?.kind === "feedback" && <Feedback content={content} />}
      {content && "caption" in content && <p className="participant-caption">{content.caption}</p>}
      {screen?.photodiode && (
        <div className="participant-patch" data-lit={content?.kind === "step" && showsStimulus(content.step)} />
      )}
    </div>
  );
}
