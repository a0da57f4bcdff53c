import * as z from "zod";
import type { Random } from "../../core/random.ts";
import type { Scale } from "../../core/ratings.ts";
import { PROTOCOL_LIMITS, type Stimulus } from "../fields.ts";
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

/** The name under which an answer is recorded. A rating also has the ends of its scale. */
export type AskedAnswer = { readonly name: string; readonly scale?: Scale };

/** The `answers` are recorded by name. The step then ends, unless it `continues`. */
type AcceptedResponse = { readonly answers?: Readonly<Record<string, number | string>>; readonly continues?: boolean };

/** The steps among which a step runs, and their stimulus if they form a trial. */
export type StepContext = { readonly steps: readonly { readonly type: string }[]; readonly stimulus?: Stimulus };

/** Everything that the rest of the program knows about one type of step. Its view is in renderer/participant/steps. */
export interface StepType<Step> {
  /** The step as a protocol states it. Each field with a `label` in its `.meta()` appears in the editor. */
  readonly schema: z.ZodObject;
  readonly label: string;
  /** The step that the editor adds. */
  readonly defaults: Step;
  /** The time that this step stays on the screen becomes the span of its trial, and lights the photodiode patch. */
  readonly showsStimulus?: boolean;
  /** What the operator is told that the participant sees. */
  describe(step: Step, mediaKind?: MediaKind): string;
  /** Mistakes that involve the rest of the block. Each one completes the sentence "Block 2 …". */
  check?(step: Step, block: { steps: StepContext["steps"]; stimuli: readonly Stimulus[] }): (string | false)[];
  /** Fixes the step for one trial when the visit is planned: makes its random choices, or fills it in from the stimulus. */
  plan?(step: Step, context: { random: Random; stimulus?: Stimulus }): Step;

  /** The step ends this long after its first frame. Without a duration, only a response ends it. */
  durationSec?(step: Step): number | undefined;
  /** How long a step without a duration usually takes. `clipSec` is the length of the trial's video or sound. */
  usualSec?(step: Step, clipSec: number): number;
  /** The file that plays during the step, and whether a tone marks its end. */
  playback?(step: Step, context: StepContext): { file?: string; loops?: boolean; endsWithTone?: boolean };

  /** The answers that the step records. */
  asks?(step: Step): AskedAnswer[];
  /** Accepts a response from the step's view, or refuses it with null. */
  respond?(step: Step, response: StepResponse, context: StepContext): AcceptedResponse | null;
  /** The label of a marker at the step's first frame. */
  onsetMarker?(step: Step): string;
  /** The label of a marker that spans the whole step. */
  spanMarker?(step: Step): string;

  /** How the simulated participant of a rehearsal responds. `affect` is what they feel, from −1 to 1. */
  simulateResponse?(step: Step, context: StepContext & { affect: Affect; random: Random }): StepResponse;
  /** What the step asks the participant to do with their eyes. The simulator obeys. */
  eyes?(step: Step): "closed" | "blinking" | undefined;
}

/** Infers the type of the step from its schema. */
export const defineStep = <Schema extends z.ZodObject>(
  stepType: StepType<z.output<Schema>> & { readonly schema: Schema },
): typeof stepType => stepType;
