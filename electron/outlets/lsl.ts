import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { crc32 } from "node:zlib";
import type { LslChoice } from "../../shared/contract/areas/integrations.ts";
import type { LiveState } from "../../shared/contract/areas/live.ts";
import { BODY_INDICES } from "../../shared/core/body-indices.ts";
import type { Problem } from "../../shared/core/errors.ts";
import { indexValue } from "../../shared/core/estimate.ts";
import {
  publicMarker,
  type SampleBlock,
  type StreamEvent,
  type StreamInfo,
  type StreamKind,
  streamOf,
} from "../../shared/core/stream.ts";
import { BANDS } from "../../shared/signal/bands.ts";
import { hasBodySignals } from "../../shared/signal/body/body-signals.ts";
import type { OutletSpec } from "../sources/lsl/messages.ts";
import { LslProcess } from "../sources/lsl/process.ts";
import {
  isReliable,
  MEASURED_CHANNELS,
  type PredictionChannel,
  predictionChannels,
  predictionValue,
} from "./prediction-values.ts";

/** Starts the source id of every outlet on this computer. It names neither the computer nor anyone at it. */
export const OWN_SOURCE_PREFIX = `circumplex-${createHash("sha256").update(hostname()).digest("hex").slice(0, 8)}`;

type SignalOutlet = { readonly name: string; readonly type: string; readonly choice: keyof LslChoice };

/** The types are those of XDF's meta-data conventions, where it has one. */
const BY_KIND: Partial<Record<StreamKind, SignalOutlet>> = {
  eeg: { name: "EEG", type: "EEG", choice: "eeg" },
  contact: { name: "Contact-Quality", type: "Quality", choice: "eeg" },
  motion: { name: "Motion", type: "Mocap", choice: "motion" },
};

/** The first stream of a kind has the kind as its id, and gets the kind's name. Any other is named by its id. */
function outletOf({ id, kind }: StreamInfo): SignalOutlet {
  const { name, ...rest } = BY_KIND[kind] ?? {
    name: kind.toUpperCase(),
    type: kind.toUpperCase(),
    choice: "otherStreams",
  };
  return { ...rest, name: `Circumplex-${id === kind ? name : id}` };
}

const MARKERS = "Circumplex-Markers";
const MARKER_CODES = "Circumplex-Marker-Codes";
const PREDICTIONS = "Circumplex-Predictions";
const BODY = "Circumplex-Body";
const INDICES = "Circumplex-Indices";
const BAND_POWER = "Circumplex-Band-Power";

/** A label of up to five digits is its own code. Any other gets six digits, which are the same in every recording. */
const markerCode = (label: string): number =>
  /^[1-9]\d{0,4}$/.test(label) ? Number(label) : 100_000 + (crc32(label) % 900_000);

export type LiveSignal = Pick<LiveState, "origin" | "streams" | "model">;

function outletSpecs(choice: LslChoice, { origin, streams, model }: LiveSignal): OutletSpec[] {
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
  const specs = streams.flatMap((stream) => {
    const outlet = outletOf(stream);
    return choice[outlet.choice] ? [spec(outlet.name, outlet.type, stream.rateHz, stream.channels)] : [];
  });
  if (choice.markers) {
    const markers = spec(MARKERS, "Markers", 0, [{ name: "marker", unit: "" }]);
    specs.push({ ...markers, format: "string", sourceId: `${OWN_SOURCE_PREFIX}-${MARKERS}`, acquisition: {} });
  }
  if (choice.markerCodes) {
    // The layout that EmotivPRO's inlet takes.
    const codes = spec(MARKER_CODES, "Markers", 0, [{ name: "MarkerValue", unit: "" }]);
    specs.push({ ...codes, format: "double64", sourceId: `${OWN_SOURCE_PREFIX}-${MARKER_CODES}`, acquisition: {} });
  }
  if (choice.predictions && model) {
    const channels = predictionChannels(model).map(({ target, className }) =>
      className === undefined
        ? { name: target, unit: "rating" }
        : { name: `${target}.${className}`, unit: "probability" },
    );
    specs.push(spec(PREDICTIONS, "Predictions", 0, [...channels, { name: "valid", unit: "flag" }]));
  }
  const eeg = streamOf(streams, "eeg");
  if (choice.indices && eeg) {
    const powers = BANDS.flatMap((band) =>
      eeg.channels.map(({ name }) => ({ name: `${name}.${band.name}`, unit: "µV²" })),
    );
    specs.push(
      spec(INDICES, "Indices", 0, [...MEASURED_CHANNELS, { name: "artefact", unit: "flag" }]),
      spec(BAND_POWER, "BandPower", 0, powers),
    );
  }
  if (choice.indices && hasBodySignals(streams)) specs.push(spec(BODY, "Indices", 0, BODY_INDICES));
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
  private nameById = new Map<string, string>();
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

  follow(choice: LslChoice, live: LiveSignal): void {
    this.specs = outletSpecs(choice, live);
    this.nameById = new Map(live.streams.map((stream) => [stream.id, outletOf(stream).name]));
    this.predictions = live.model ? predictionChannels(live.model) : [];
    this.lsl.send({ kind: "offer", outlets: this.specs });
  }

  push(event: StreamEvent): void {
    const offered = (name: string): boolean => this.specs.some((spec) => spec.name === name);
    if (event.kind === "samples") {
      const name = this.nameById.get(event.streamId) ?? "";
      if (offered(name)) this.lsl.send({ kind: "push", name, ...chunkOf(event) });
    } else if (event.kind === "marker" && event.data?.clockOffsetSec === undefined) {
      // A marker that came by LSL has a clock offset, and is on the network already.
      const { label, timeSec } = publicMarker(event);
      if (offered(MARKERS)) this.lsl.send({ kind: "push-text", name: MARKERS, text: label, timeSec });
      if (!offered(MARKER_CODES)) return;
      const values = Float32Array.of(markerCode(label));
      this.lsl.send({ kind: "push", name: MARKER_CODES, values, timesSec: Float64Array.of(timeSec) });
    } else if (event.kind === "estimate") {
      const send = (name: string, row: readonly (number | null)[]): void => {
        const channels = this.specs.find((spec) => spec.name === name)?.channels;
        const values = channels && Float32Array.from(channels, (_, at) => row[at] ?? Number.NaN);
        if (values) this.lsl.send({ kind: "push", name, values, timesSec: Float64Array.of(event.timeSec) });
      };
      send(PREDICTIONS, [
        ...this.predictions.map((channel) => predictionValue(event, channel)),
        Number(isReliable(event)),
      ]);
      send(INDICES, [...MEASURED_CHANNELS.map(({ name }) => indexValue(event, name)), Number(event.artefact !== null)]);
      send(
        BODY,
        BODY_INDICES.map(({ name }) => indexValue(event, name)),
      );
      send(
        BAND_POWER,
        BANDS.flatMap(({ name }) => event.bandPowersUv2?.[name] ?? []),
      );
    }
  }

  close(): void {
    this.lsl.close();
  }
}
