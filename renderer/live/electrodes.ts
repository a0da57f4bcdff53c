// Each electrode's two qualities in words, and what to do about a bad one.
import type { SignalQuality } from "../../shared/core/estimate.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { useLiveData } from "./live-data.ts";
import { useCurrent, useStream } from "./use-streams.ts";

export type Level = "good" | "fair" | "bad" | "unknown";
export type Reading = { readonly level: Level; readonly word: string };
export type Electrode = { readonly name: string; readonly contact: Reading; readonly signal: Reading };
type Hint = { readonly names: readonly string[]; readonly level: Level; readonly text: string };

const UNKNOWN: Reading = { level: "unknown", word: "unknown" };

/** With this share of the sensors bad at once, the fault is most likely in what they share. */
const SHARE_THAT_BLAMES_REFERENCES = 0.85;

function contactReading(grade: number | undefined): Reading {
  if (grade === undefined || Number.isNaN(grade)) return UNKNOWN;
  if (grade >= 3) return { level: "good", word: "good" };
  if (grade >= 2) return { level: "fair", word: "fair" };
  return { level: "bad", word: grade >= 1 ? "poor" : "none" };
}

function signalReading(quality: SignalQuality | undefined): Reading {
  if (!quality) return UNKNOWN;
  return { level: quality === "good" || quality === "fair" ? quality : "bad", word: quality };
}

export function useElectrodes(): Electrode[] {
  const [eeg, contactStream] = [useStream("eeg"), useStream("contact")];
  const data = useLiveData();
  const { contact, report } = useCurrent() ? data : { contact: null, report: null };
  const graded = contactStream ? channelNames(contactStream) : [];
  return (eeg ? channelNames(eeg) : []).map((name, channel) => ({
    name,
    contact: contactReading(contact?.[graded.indexOf(name)]),
    signal: signalReading(report?.quality[channel]),
  }));
}

function noiseAdvice(name: string): string {
  if (/^(Fp|AF)/.test(name)) return "Ask them to relax the forehead and hold the eyes still.";
  if (/^(T|FT|FC|F7|F8)/.test(name)) return "Ask them to unclench the jaw.";
  return /^[OP]/.test(name)
    ? "Ask them to relax the neck and sit clear of the headrest."
    : "Steady the sensor and clear hair from it.";
}

function adviceFor({ name, contact, signal }: Electrode): Omit<Hint, "names"> | undefined {
  if (contact.word === "none") return { level: "bad", text: "No contact. Part the hair and press it to the scalp." };
  if (contact.word === "poor")
    return { level: "bad", text: "Poor contact. Wet it with saline and work it through the hair." };
  if (signal.word === "flat")
    return { level: "bad", text: "Flat. Check that the sensor is seated and touches the skin." };
  if (signal.word === "saturated")
    return { level: "bad", text: "Saturated. Lift it, set it down again and wait a few seconds." };
  if (signal.word === "noisy") return { level: "bad", text: `Noisy. ${noiseAdvice(name)}` };
  return contact.level === "fair" ? { level: "fair", text: "Fair contact. Add a drop of saline." } : undefined;
}

/** One hint for each sensor that needs one, the worst first; sensors with the same hint share a line. */
export function hintsFor(electrodes: readonly Electrode[]): Hint[] {
  const advised = electrodes.flatMap((electrode) => {
    const advice = adviceFor(electrode);
    return advice ? { name: electrode.name, ...advice } : [];
  });
  const hints: Hint[] = [...new Map(advised.map(({ text, level }) => [text, level]))].map(([text, level]) => ({
    text,
    level,
    names: advised.filter((one) => one.text === text).map(({ name }) => name),
  }));
  hints.sort((a, b) => Number(b.level === "bad") - Number(a.level === "bad"));
  const badCount = advised.filter(({ level }) => level === "bad").length;
  if (badCount === 0 || badCount < SHARE_THAT_BLAMES_REFERENCES * electrodes.length) return hints;
  const text =
    electrodes.length > 1
      ? "Wet and seat the two reference sensors behind the ears first."
      : "Check that the ear clip grips bare skin.";
  return [{ names: ["References"], level: "bad", text }, ...hints];
}
