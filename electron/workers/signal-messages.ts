import type { Problem } from "../../shared/core/errors.ts";
import type { Marker, SampleBlock, StreamInfo } from "../../shared/core/stream.ts";
import type { TrialMarker } from "../../shared/core/trial.ts";
import type { RestChange } from "../../shared/pipelines/live/measurements.ts";
import type { LiveOutput } from "../../shared/pipelines/live/outputs.ts";

export type SignalWorkerData = {
  readonly streams: readonly StreamInfo[];
  /** One shared number. The worker skips the blocks of an earlier generation, which is how a backlog is discarded. */
  readonly generation: Int32Array;
};

export type ToSignalWorker =
  | { readonly kind: "block"; readonly block: SampleBlock; readonly generation: number }
  | { readonly kind: "model"; readonly modelText: string | null }
  | { readonly kind: "trial"; readonly trial: TrialMarker }
  | { readonly kind: "rest"; readonly change: RestChange }
  | { readonly kind: "marker"; readonly marker: Marker }
  | { readonly kind: "reset"; readonly reason: string }
  | { readonly kind: "end" };

export type FromSignalWorker =
  | LiveOutput
  /** An EEG block has been processed. */
  | { readonly kind: "done"; readonly sampleCount: number; readonly generation: number }
  | { readonly kind: "problem"; readonly problem: Problem }
  | { readonly kind: "ended" };
