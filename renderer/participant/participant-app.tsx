import { type ReactNode, useEffect } from "react";
import { clockUncertaintySec, hostTimeSec } from "../connection/clock.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import type { ScreenListener } from "./screen-switcher.ts";
import { ScreenView } from "./screen-view.tsx";

/** Stands for the infinite uncertainty of a clock that is not yet set, which a message cannot carry. */
const UNKNOWN_SEC = 60;

const listener: ScreenListener = {
  onOnset(screenId, timeMs, uncertaintyMs) {
    const uncertaintySec = Math.min(UNKNOWN_SEC, uncertaintyMs / 1000 + clockUncertaintySec());
    call("participant.onset", { screenId, timeSec: hostTimeSec(timeMs), uncertaintySec }).catch(() => {});
  },
  onAnswer: (screenId, value, timeMs) => call("participant.answer", { screenId, value, timeSec: hostTimeSec(timeMs) }),
  onFailure: (screenId) => void call("participant.failure", { screenId }),
  onStop: () => call("participant.stop"),
};

/** A browser needs a click before it will fill the screen or play sound, and then keeps the first Esc to itself. */
function useBrowserFullScreen(isBrowser: boolean): void {
  useEffect(() => {
    if (!isBrowser) return;
    const fill = (): void => void document.documentElement.requestFullscreen().catch(() => {});
    const passOnEscape = (): void => {
      if (!document.fullscreenElement) window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
    };
    window.addEventListener("click", fill);
    document.addEventListener("fullscreenchange", passOnEscape);
    return () => {
      window.removeEventListener("click", fill);
      document.removeEventListener("fullscreenchange", passOnEscape);
    };
  }, [isBrowser]);
}

const UNCONNECTED = { id: 0, content: { kind: "message", text: "" }, photodiode: false } as const;

export function ParticipantApp(): ReactNode {
  const screen = useTopic("screen");
  const language = useTopic("language");
  const { connected, welcome } = useConnection();
  useBrowserFullScreen(welcome?.shell === "browser");
  // Without a host nothing would ever take a picture down again, so the screen is emptied.
  return (
    <main className="participant" aria-label="Experiment">
      <title>Circumplex: participant's window</title>
      <ScreenView key={String(connected)} screen={connected ? screen : UNCONNECTED} {...{ language, listener }} />
    </main>
  );
}
