import { createHash } from "node:crypto";
import { hostname } from "node:os";
import type { LslChoice } from "../../shared/contract/areas/integrations.ts";
import type { LiveState } from "../../shared/contract/areas/live.ts";
import type { Problem } from "../../shared/core/errors.ts";
import { publicMarker, type SampleBlock, type StreamEvent, type StreamId } from "../../shared/core/stream.ts";
import type { OutletSpec } from "../sources/lsl/messages.ts";
import { LslProcess } from "../sources/lsl/process.ts";
import { isReliable, type PredictionChannel, predictionChannels, predictionValue } from "./prediction-values.ts";

/** Starts the source id of every outlet on this computer. It names neither the computer nor anyone at it. */
export const OWN_SOURCE_PREFIX = `circumplex-${createHash("sha256").update(hostname()).digest("hex").slice(0, 8)}`;

const SIGNALS: Readonly<Record<StreamId, { name: string; type: string; choice: keyof LslChoice }>> = {
  eeg: { name: "Circumplex-EEG", type: "EEG", choice: "eeg" },
  contact: { name: "Circumplex-Contact-Quality", type: "Quality", choice: "eeg" },
  motion: { name: "Circumplex-Motion", type: "Mocap", choice: "motion" },
};
const MARKERS = "Circumplex-Markers";
const PREDICTIONS = "Circumplex-Predictions";

type Live = Pick<LiveState, "origin" | "streams" | "model">;

function outletSpecs(choice: LslChoice, { origin, streams, model }: Live): OutletSpec[] {
  const acquisition = {
    manufacturer: origin?.manufacturer ?? "",
    model: origin?.model ?? "",
    simulated: String(origin?.simulated ?? false),
  };
  const spec = (
    name: string,
    type: string,
    rateHz: number,
    channels: readonly { name: string; unit: string }[],
  ): OutletSpec => ({
    name,
    type,
    rateHz,
    // Simulated signal gets an id of its own, so that no recorder takes it for the headset coming back.
    sourceId: [OWN_SOURCE_PREFIX, name, ...(origin?.simulated ? ["simulated"] : [])].join("-"),
    format: "float32",
    channels: channels.map(({ name: label, unit }) => ({ label, unit: unit === "uV" ? "microvolts" : unit, type })),
    acquisition,
  });
  const specs = streams
    .filter(({ id }) => choice[SIGNALS[id].choice])
    .map(({ id, rateHz, channels }) => spec(SIGNALS[id].name, SIGNALS[id].type, rateHz, channels));
  if (choice.markers) {
    const markers = spec(MARKERS, "Markers", 0, [{ name: "marker", unit: "" }]);
    specs.push({ ...markers, format: "string", sourceId: `${OWN_SOURCE_PREFIX}-${MARKERS}`, acquisition: {} });
  }
  if (choice.predictions && model) {
    const channels = predictionChannels(model).map(({ target, className }) =>
      className === undefined
        ? { name: target, unit: "rating" }
        : { name: `${target}.${className}`, unit: "probability" },
    );
    specs.push(spec(PREDICTIONS, "Predictions", 0, [...channels, { name: "valid", unit: "flag" }]));
  }
  return specs;
}

/** LSL wants a chunk sample by sample, with a time for each. */
function chunkOf({ values, sampleCount, timeSec, periodSec }: SampleBlock): {
  values: Float32Array;
  timesSec: Float64Array;
} {
  const channelCount = values.length / sampleCount;
  return {
    values: values.map((_, at) => values[(at % channelCount) * sampleCount + Math.floor(at / channelCount)]),
    timesSec: Float64Array.from({ length: sampleCount }, (_, at) => timeSec + at * periodSec),
  };
}

/** The chosen outlets, following whatever source and model are live. */
export class LslOutlets {
  private readonly lsl: LslProcess;
  private specs: readonly OutletSpec[] = [];
  private predictions: readonly PredictionChannel[] = [];

  constructor(libraryPath: string | undefined, report: (problem: Problem | undefined) => void) {
    this.lsl = new LslProcess(
      libraryPath,
      () => ({ kind: "offer", outlets: this.specs }),
      (reply) => report(reply.kind === "failed" ? reply.problem : undefined),
    );
  }

  get names(): string[] {
    return this.specs.map(({ name }) => name);
  }

  follow(choice: LslChoice, live: Live): void {
    this.specs = outletSpecs(choice, live);
    this.predictions = live.model ? predictionChannels(live.model) : [];
    this.lsl.send({ kind: "offer", outlets: this.specs });
  }

  push(event: StreamEvent): void {
    const offered = (name: string): boolean => this.specs.some((spec) => spec.name === name);
    if (event.kind === "samples" && offered(SIGNALS[event.streamId].name)) {
      this.lsl.send({ kind: "push", name: SIGNALS[event.streamId].name, ...chunkOf(event) });
    } else if (event.kind === "marker" && offered(MARKERS) && event.data?.clockOffsetSec === undefined) {
      // One that came by LSL is on the network already.
      this.lsl.send({ kind: "push-text", name: MARKERS, text: publicMarker(event).label, timeSec: event.timeSec });
    } else if (event.kind === "estimate" && offered(PREDICTIONS)) {
      const values = Float32Array.of(
        ...this.predictions.map((channel) => predictionValue(event, channel)),
        Number(isReliable(event)),
      );
      this.lsl.send({ kind: "push", name: PREDICTIONS, values, timesSec: Float64Array.of(event.timeSec) });
    }
  }

  close(): void {
    this.lsl.close();
  }
}
