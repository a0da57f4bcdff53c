// The flashes and tones of the hardware check. They are stamped by the same code as a participant's stimuli.
import { type ReactNode, useEffect, useRef } from "react";
import { createPortal } from "react-dom";
import { hostTimeSec } from "../connection/clock.ts";
import { call } from "../connection/host.ts";
import { type FrameStamp, nextFrame, stampFrame } from "../participant/frame-stamp.ts";
import { Sound } from "../participant/sound.ts";
import { showProblem } from "../ui/toasts.tsx";

const FLASH_MS = 200;
/** Low enough to pass a headset's filters, and high enough to pass a sound card's. */
const LOOPBACK_TONE = { frequencyHz: 30, durationSec: 0.2 };
/** The pause varies, so that nothing periodic on the channel can pass for a response. */
const PAUSE_MS = { least: 800, spread: 300 };

const sleep = (durationMs: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, durationMs));

/** Presents cues and reports their onsets, until the returned function is called. */
function repeatCue(kind: "display" | "sound", present: () => Promise<FrameStamp>): () => void {
  let isStopped = false;
  async function run(): Promise<void> {
    for (;;) {
      await sleep(PAUSE_MS.least + PAUSE_MS.spread * Math.random());
      if (isStopped) return;
      await call("hardware.cue", { kind, timeSec: hostTimeSec((await present()).timeMs) });
    }
  }
  run().catch(showProblem);
  return () => {
    isStopped = true;
  };
}

export function Flashes(): ReactNode {
  const ref = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const patch = ref.current;
    if (!patch) return;
    return repeatCue("display", async () => {
      const drawnMs = await nextFrame();
      patch.dataset.lit = "true";
      const [stamp] = await Promise.all([stampFrame(patch, drawnMs), sleep(FLASH_MS)]);
      patch.dataset.lit = "false";
      return stamp;
    });
  }, []);
  return createPortal(<div className="hardware-patch" ref={ref} />, document.body);
}

export const playTone = async (frequencyHz: number, durationSec: number): Promise<FrameStamp> =>
  (await Sound.tone(frequencyHz, durationSec)).play(undefined, () => {});

export function Tones(): ReactNode {
  useEffect(() => repeatCue("sound", () => playTone(LOOPBACK_TONE.frequencyHz, LOOPBACK_TONE.durationSec)), []);
  return null;
}
