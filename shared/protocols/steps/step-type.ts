import * as z from "zod";
import type { Random } from "../../core/random.ts";
import { PROTOCOL_LIMITS, type Shown, type Stimulus } from "../fields.ts";
import type { AnswerData } from "../markers.ts";
import type { MediaKind } from "../media.ts";
import type { Affect } from "../selection.ts";

declare module "zod" {
  interface GlobalMeta {
    /** The field names a file of this kind in the protocol's folder. The editor shows a file button for it. */
    mediaKind?: MediaKind;
  }
}

const answerSchema = z.union([z.number(), z.string().max(PROTOCOL_LIMITS.textLength)]);

/** What a step's view sends: one value, several values by name, or null, which only says "continue". */
export const responseSchema = z.union([answerSchema, z.record(z.string().max(40), answerSchema), z.null()]);
export type StepResponse = z.infer<typeof responseSchema>;

/** What is known of an answer before it is given: its name and, for a rating, the ends of its scale. */
export type AskedAnswer = Omit<AnswerData, "value" | "block" | "trial" | "responseTimeSec" | "label" | "passed">;

export type Answers = Readonly<Record<string, number | string>>;

/** The `answers` are recorded by name. The step then ends, unless it `continues`. */
export type AcceptedResponse = {
  readonly answers?: Answers;
  readonly details?: Readonly<Record<string, Pick<AnswerData, "label" | "passed">>>;
  /** One sample of the rating stream. */
  readonly sample?: readonly number[];
  readonly continues?: boolean;
};

/** What a step has accepted since it appeared. */
export type Collected = { readonly given: Answers; readonly samples: readonly (readonly number[])[] };

/** The file or text that a step presents, when it is taken down if the step goes on, and whether a tone marks the end. */
export type Playback = Shown & {
  readonly hidesAfterSec?: number;
  readonly loops?: boolean;
  readonly endsWithTone?: boolean;
};

export type SimulatedResponse = { readonly afterSec: number; readonly response: StepResponse };

/** The steps among which a step runs, and their stimulus if they form a trial. */
export type StepContext = { readonly steps: readonly { readonly type: string }[]; readonly stimulus?: Stimulus };

/** `affect` is what the simulated participant feels, from −1 to 1. `clipSec` is the length of a video or sound. */
type Simulation = StepContext & { readonly affect: Affect; readonly random: Random; readonly clipSec: number };

/** Everything that the rest of the program knows about one type of step. Its view is in renderer/participant/steps. */
export interface StepType<Step> {
  /** The step as a protocol states it. Each field with a `label` in its `.meta()` appears in the editor. */
  readonly schema: z.ZodObject;
  readonly label: string;
  /** The step that the editor adds. */
  readonly defaults: Step;
  /** The time that this step stays on the screen becomes the span of its trial, and lights the photodiode patch. */
  readonly showsStimulus?: boolean;
  /** The name of the stimulus that the step shows in place of the main one. Such a step is not the span of its trial. */
  otherStimulus?(step: Step): string | undefined;
  /** The step's responses are samples, for which the recording needs a rating stream. */
  readonly recordsRatingStream?: boolean;
  /** Every text of the step that the participant sees, for translation. */
  texts?(step: Step): (string | undefined)[];
  /** What the operator is told that the participant sees. */
  describe(step: Step, mediaKind?: MediaKind): string;
  /** Mistakes that involve the rest of the block. Each one completes the sentence "Block 2 …". */
  check?(step: Step, block: { steps: StepContext["steps"]; stimuli: readonly Stimulus[] }): (string | false)[];
  /** Fixes the step for one trial when the visit is planned: makes its random choices, or fills it in from the stimulus. */
  plan?(step: Step, context: { random: Random; stimulus?: Stimulus }): Step;

  /** How often the step's block is run, if it has no stimuli. */
  blockRunCount?(step: Step): number;
  /** The step ends this long after its first frame. Without a duration, only a response ends it. */
  durationSec?(step: Step): number | undefined;
  /** How long a step without a duration usually takes. `clipSec` is the length of the trial's video or sound. */
  usualSec?(step: Step, clipSec: number): number;
  playback?(step: Step, context: StepContext): Playback;

  /** The answers that the step records. */
  asks?(step: Step): AskedAnswer[];
  /** Accepts a response from the step's view, or refuses it with null. */
  respond?(step: Step, response: StepResponse, context: StepContext & Collected): AcceptedResponse | null;
  /** The answers that follow from the step's responses when it ends, such as scores. */
  conclude?(step: Step, context: StepContext & Collected): Answers;
  /** The label of a marker at the step's first frame. */
  onsetMarker?(step: Step): string;
  /** The label of a marker that spans the whole step. */
  spanMarker?(step: Step): string;
  /** The participant rests during that span, so analyses may take it as a baseline. */
  readonly isRest?: boolean;

  /** How the simulated participant of a rehearsal responds, after a second or two. */
  simulateResponse?(step: Step, context: Simulation): StepResponse;
  /** In place of `simulateResponse`, for a step whose responses have their own times. They must be in order. */
  simulateResponses?(step: Step, context: Simulation): SimulatedResponse[];
  /** What the step asks the participant to do with their eyes. The simulator obeys. */
  eyes?(step: Step): "closed" | "blinking" | undefined;
}

/** Infers the type of the step from its schema. */
export const defineStep = <Schema extends z.ZodObject>(
  stepType: StepType<z.output<Schema>> & { readonly schema: Schema },
): typeof stepType => stepType;
