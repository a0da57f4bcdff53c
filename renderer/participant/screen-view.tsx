import { type ReactNode, useEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { ENGLISH, type Language } from "../../shared/protocols/languages/language.ts";
import type { Screen, StepContent } from "../../shared/protocols/screen.ts";
import { showsMainStimulus } from "../../shared/protocols/steps/index.ts";
import { Feedback } from "./feedback.tsx";
import { LanguageContext, useLanguage } from "./language.ts";
import { type ScreenListener, ScreenSwitcher } from "./screen-switcher.ts";
import { closeOutput } from "./sound.ts";
import { viewOf } from "./steps/index.ts";
import type { Respond } from "./steps/step-view.ts";
import { useKeys } from "./use-keys.ts";
import "./screen.css";
import "./steps/steps.css";
import "./feedback.css";

function StepView({ content, respond }: { content: StepContent; respond: Respond }): ReactNode {
  const { step, media, text, colour } = content;
  const View = viewOf(step.type);
  return <View {...{ step, media, text, colour, respond }} />;
}

const Message = ({ text }: { text: string }): ReactNode => (
  <p className="participant-text" {...useLanguage().words(text)} />
);

function Caption({ text = "" }: { text?: string }): ReactNode {
  const { say } = useLanguage();
  return (
    <p className="participant-caption">
      {text
        .split(" · ")
        .map((part) => say(part))
        .join(" · ")}
    </p>
  );
}

type ViewProps = { screen: Screen | undefined; language?: Language; listener: ScreenListener };

/** What a participant sees, filling its parent. `listener` must stay the same object. */
export function ScreenView({ screen, language = ENGLISH, listener }: ViewProps): ReactNode {
  const mediaLayer = useRef<HTMLDivElement>(null);
  const [switcher, setSwitcher] = useState<ScreenSwitcher | null>(null);
  const [shown, setShown] = useState<Screen | null>(null);

  useEffect(() => {
    if (!mediaLayer.current) return;
    const made = new ScreenSwitcher(mediaLayer.current, (next) => flushSync(() => setShown(next)), listener);
    setSwitcher(made);
    return () => {
      made.clear();
      closeOutput();
    };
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
  const isLit = content?.kind === "step" && showsMainStimulus(content.step) && Boolean(content.media ?? content.text);
  return (
    <LanguageContext value={language}>
      <div
        className="participant-screen"
        lang={language.code}
        dir={language.direction}
        data-showing={showing}
        data-screen={shown?.id}
      >
        <div className="participant-media" ref={mediaLayer} />
        {content?.kind === "message" && <Message text={content.text} />}
        {content?.kind === "step" && <StepView key={shown?.id} content={content} respond={respond} />}
        {content?.kind === "feedback" && <Feedback content={content} />}
        {content && "caption" in content && <Caption text={content.caption} />}
        {screen?.photodiode && <div className="participant-patch" data-lit={isLit} />}
      </div>
    </LanguageContext>
  );
}
