import "./neurofeedback.css";
import { type CSSProperties, type ReactNode, useEffect, useRef, useState } from "react";
import type { NeurofeedbackDisplay } from "../../../shared/protocols/neurofeedback.ts";
import { useTopic } from "../../connection/host.ts";
import { useLanguage } from "../language.ts";
import type { StepViewProps } from "./step-view.ts";

const STALE_AFTER_MS = 2500;
/** A blink only dims the display. Words appear when the signal stays disturbed. */
const HINT_AFTER_SEC = 4;
const TONE = { pitchesHz: [220, 330], gain: 0.06, fadeSec: 0.25 } as const;

/** A reward must not outlast the signal that earned it. */
function useFreshDisplay(): NeurofeedbackDisplay | null {
  const display = useTopic("neurofeedback") ?? null;
  const [stale, setStale] = useState<NeurofeedbackDisplay | null>(null);
  useEffect(() => {
    const timer = setTimeout(() => setStale(display), STALE_AFTER_MS);
    return () => clearTimeout(timer);
  }, [display]);
  return display === stale ? null : display;
}

/** A soft chord that fades in and out. */
function RewardTone({ isOn }: { isOn: boolean }): ReactNode {
  const level = useRef<GainNode>(null);
  useEffect(() => {
    const audio = new AudioContext();
    const gain = new GainNode(audio, { gain: 0 });
    gain.connect(audio.destination);
    for (const frequency of TONE.pitchesHz) {
      const tone = new OscillatorNode(audio, { frequency });
      tone.connect(gain);
      tone.start();
    }
    level.current = gain;
    return () => void audio.close();
  }, []);
  useEffect(() => {
    const { gain, context } = level.current as GainNode;
    gain.setTargetAtTime(isOn ? TONE.gain : 0, context.currentTime, TONE.fadeSec);
  }, [isOn]);
  return null;
}

/** A disc that swells as the index moves the wanted way. The ring is the threshold, and beyond it the disc glows. */
export function Neurofeedback({ step: { text = "", sound } }: StepViewProps<"neurofeedback">): ReactNode {
  const { words } = useLanguage();
  const { level = 0.25, isRewarded = false, disturbedSec = 1 } = useFreshDisplay() ?? {};
  return (
    <div className="neurofeedback" data-rewarded={isRewarded} data-disturbed={disturbedSec > 0}>
      <div className="neurofeedback-field" style={{ "--level": level } as CSSProperties}>
        <div className="neurofeedback-disc" />
        <div className="neurofeedback-ring" />
      </div>
      <p
        className="participant-text"
        {...words(disturbedSec >= HINT_AFTER_SEC ? "Keep still, and relax your face." : text)}
      />
      {sound && <RewardTone isOn={isRewarded} />}
    </div>
  );
}
