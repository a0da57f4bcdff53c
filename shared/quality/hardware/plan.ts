// The steps of the hardware check, and what it finds.
import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { Origin, SampleBlock, StreamId, StreamInfo } from "../../core/stream.ts";

export const CAPTURE_SEC = 30;

export const STEPS = {
  connect: { durationSec: 20, instruction: "Waiting for the signal." },
  link: { durationSec: 60, instruction: "Leave the device switched on, where it will be used." },
  open: { durationSec: 35, instruction: "Sit still with your eyes open, and look at one spot." },
  closed: { durationSec: 35, instruction: "Close your eyes and relax, until you hear a tone." },
  blink: { durationSec: 17, instruction: "Open your eyes. Blink firmly, about once a second." },
  nod: { durationSec: 10, instruction: "Nod your head, as for yes." },
  shake: { durationSec: 10, instruction: "Turn your head left and right, as for no." },
  tilt: { durationSec: 10, instruction: "Tilt your head towards one shoulder and then the other." },
  display: { durationSec: 30, instruction: "Keep the photodiode on the patch in the lower right corner." },
  sound: { durationSec: 30, instruction: "Low tones are being played into the loopback cable." },
} as const;
export type StepName = keyof typeof STEPS;

/** In the order of the axes about which they turn the head: forward, sideways and upward. */
export const HEAD_STEPS = ["tilt", "nod", "shake"] as const;

const inputSchema = z.object({ streamId: z.string().max(100), channelIndex: z.int().min(0) });
/** The channel that a photodiode or a loopback cable is wired to. */
export type WiredInput = z.infer<typeof inputSchema>;

export const checkChoicesSchema = z.object({
  hasWearer: z.boolean(),
  display: inputSchema.optional(),
  sound: inputSchema.optional(),
  /** The wearer has agreed that the raw signal is saved, to be sent with a bug report. */
  consentsToCapture: z.boolean().default(false),
});
export type CheckChoices = z.infer<typeof checkChoicesSchema>;

export const stepsFor = ({ hasWearer, display, sound }: CheckChoices): StepName[] => [
  ...(hasWearer ? (["open", "closed", "blink", "nod", "shake", "tilt"] as const) : (["link"] as const)),
  ...(display ? (["display"] as const) : []),
  ...(sound ? (["sound"] as const) : []),
];

/** All that was gathered during a check. Times are on the samples' clock. */
export type Observations = {
  readonly choices: CheckChoices;
  /** Null if nothing could be decoded. */
  readonly origin: Origin | null;
  /** The last trouble that the source reported. */
  readonly problem?: Problem;
  readonly streams: readonly StreamInfo[];
  readonly blocks: ReadonlyMap<StreamId, readonly SampleBlock[]>;
  readonly stepStartsSec: Partial<Record<StepName, number>>;
  /** When the window says that each flash was shown, and each tone was heard. */
  readonly cuesSec: Record<"display" | "sound", readonly number[]>;
  /** Absent if the source ended by itself, as a replay does. */
  readonly endSec?: number;
};

export const VERDICT_WORDS = { pass: "Passed", fail: "Failed", skipped: "Not checked" } as const;

export type Finding = {
  readonly name: string;
  readonly verdict: keyof typeof VERDICT_WORDS;
  /** What was measured, and for a failure what to do. */
  readonly text: string;
  readonly figures?: Readonly<Record<string, number>>;
};

export const skipped = (name: string, text: string): Finding => ({ name, verdict: "skipped", text });

export const judged = (
  name: string,
  hasPassed: boolean,
  text: string,
  remedy: string,
  figures?: Finding["figures"],
): Finding => ({
  name,
  verdict: hasPassed ? "pass" : "fail",
  text: hasPassed ? text : `${text} ${remedy}`,
  figures,
});

export type HardwareReport = {
  readonly source: string;
  readonly simulated: boolean;
  readonly findings: readonly Finding[];
  readonly hasPassed: boolean;
  /** The delays that passed their checks. Empty for a simulation or replay, which says nothing of this computer. */
  readonly delays: { readonly displayDelaySec?: number; readonly soundDelaySec?: number };
};
