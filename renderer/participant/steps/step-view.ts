import type { StepContent } from "../../../shared/protocols/screen.ts";
import type { Step, StepOf } from "../../../shared/protocols/steps/index.ts";
import type { StepResponse } from "../../../shared/protocols/steps/step-type.ts";

/** Sends a response with the time stamp of its key or click. Resolves once the response is on disk. */
export type Respond = (response: StepResponse, timeMs: number) => Promise<void>;

/** The step's `media` is already playing behind the view. */
export type StepViewProps<Type extends Step["type"]> = Pick<StepContent, "media" | "text" | "colour"> & {
  readonly step: StepOf<Type>;
  readonly respond: Respond;
};
