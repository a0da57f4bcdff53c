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

type KeyboardLock = { keyboard?: { lock(codes: string[]): Promise<void> } };

/** A window that is being closed leaves full screen first, and is gone within this time. */
const CLOSING_MS = 300;

/** A browser needs a click before it will fill the screen or play sound, and then keeps the first Esc to itself. */
function useBrowserFullScreen(isBrowser: boolean): void {
  useEffect(() => {
    if (!isBrowser) return;
    const fill = (): void => {
      document.documentElement.requestFullscreen().catch(() => {});
      // With this lock, Chromium hands over Esc as a key, without the delay below.
      (navigator as KeyboardLock).keyboard?.lock(["Escape"]).catch(() => {});
    };
    const listening = new AbortController();
    const { signal } = listening;
    const pressEscape = (): unknown =>
      signal.aborted || window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
    window.addEventListener("click", fill, { signal });
    document.addEventListener(
      "fullscreenchange",
      () => document.fullscreenElement ?? setTimeout(pressEscape, CLOSING_MS),
      { signal },
    );
    window.addEventListener("beforeunload", () => listening.abort(), { signal });
    return () => listening.abort();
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
