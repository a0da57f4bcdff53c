// What the operator can do about an electrode with poor contact or a bad signal.
import type { SignalQuality } from "../core/estimate.ts";
import type { ContactQuality } from "./contact.ts";

export type Electrode = {
  readonly name: string;
  readonly contact: ContactQuality;
  readonly signal: SignalQuality | "unknown";
  readonly humUv?: number;
};

/** Contact quality and signal quality on one scale, which decides an electrode's shape and colour on screen. */
export type Level = "good" | "fair" | "bad" | "unknown";

export const levelOf = (quality: ContactQuality | SignalQuality): Level =>
  quality === "good" || quality === "fair" || quality === "unknown" ? quality : "bad";

type Hint = { readonly names: readonly string[]; readonly level: Level; readonly text: string };

/** When this share of the electrodes is bad at once, the likeliest cause is the reference that they all use. */
const REFERENCE_FAULT_SHARE = 0.85;

const STRONG_HUM_UV = 20;
const HUM_ADVICE =
  "Mains hum. The signal is usable. Improve the sensor's contact, and move away from chargers and cables.";
const KEEP_STILL = "The head is moving. Ask them to keep still.";

function noiseAdvice(name: string): string {
  if (/^(Fp|AF)/.test(name)) return "Ask them to relax the forehead and hold the eyes still.";
  if (/^(T|FT|FC|F7|F8)/.test(name)) return "Ask them to unclench the jaw.";
  return /^[OP]/.test(name)
    ? "Ask them to relax the neck and sit clear of the headrest."
    : "Steady the sensor and clear hair from it.";
}

function adviceFor({ name, contact, signal, humUv = 0 }: Electrode, moving: boolean): Omit<Hint, "names"> | undefined {
  if (contact === "none") return { level: "bad", text: "No contact. Part the hair and press the sensor to the scalp." };
  if (contact === "poor")
    return { level: "bad", text: "Poor contact. Wet the sensor with saline and work it through the hair." };
  if (signal === "flat") return { level: "bad", text: "Flat. Check that the sensor is seated and touches the skin." };
  if (signal === "saturated")
    return { level: "bad", text: "Saturated. Lift the sensor, set it down again and wait a few seconds." };
  if (signal === "noisy") return { level: "bad", text: `Noisy. ${moving ? KEEP_STILL : noiseAdvice(name)}` };
  if (contact === "fair") return { level: "fair", text: "Fair contact. Add a drop of saline." };
  return humUv >= STRONG_HUM_UV ? { level: "fair", text: HUM_ADVICE } : undefined;
}

/** One hint for each sensor that needs one, the worst first; sensors with the same hint share a line. */
export function hintsFor(electrodes: readonly Electrode[], moving = false): Hint[] {
  const advised = electrodes.flatMap((electrode) => {
    const advice = adviceFor(electrode, moving);
    return advice ? { name: electrode.name, ...advice } : [];
  });
  const hints: Hint[] = [...new Map(advised.map(({ text, level }) => [text, level]))].map(([text, level]) => ({
    text,
    level,
    names: advised.filter((one) => one.text === text).map(({ name }) => name),
  }));
  hints.sort((a, b) => Number(b.level === "bad") - Number(a.level === "bad"));
  const badCount = advised.filter(({ level }) => level === "bad").length;
  if (moving) {
    const said = hints.some(({ text }) => text.endsWith(KEEP_STILL));
    return said ? hints : [{ names: [], level: "fair", text: KEEP_STILL }, ...hints];
  }
  if (badCount === 0 || badCount < REFERENCE_FAULT_SHARE * electrodes.length) return hints;
  const text =
    electrodes.length > 1
      ? "Wet and seat the two reference sensors behind the ears first."
      : "Check that the ear clip grips bare skin.";
  return [{ names: ["References"], level: "bad", text }, ...hints];
}
