import type { Recording, TimeRange } from "../../core/recording.ts";
import { type Marker, type Origin, publicMarker, replayOrigin, type StreamEvent } from "../../core/stream.ts";
import { ANSWER_MARKER, isTrialMarker } from "../../core/trial.ts";

/** Dates, and headset ids as Emotiv's software puts them into labels. */
const IDENTIFYING =
  /\d{4}[-./]\d\d[-./]\d\d(?:[T ]\d\d[:.]\d\d[\d:.+Z-]*)?|(?<=(?:EPOC\w{0,4}|INSIGHT2?|MN8)-)[\dA-F]{8}/gi;

/** Text that a participant typed may identify them. */
export const withoutTypedAnswer = (marker: Marker): Marker =>
  marker.label === ANSWER_MARKER && marker.data?.isFreeText
    ? { ...marker, data: { ...marker.data, value: "" } }
    : marker;

function strippedMarker(marker: Marker, serial: string | undefined): Marker {
  if (isTrialMarker(marker) || (marker.label === ANSWER_MARKER && marker.data?.name !== undefined)) {
    // A typed reason may identify a person, as a note may.
    return withoutTypedAnswer(
      marker.data?.excluded ? { ...marker, data: { ...marker.data, excluded: "excluded" } } : marker,
    );
  }
  const { label, ...rest } = publicMarker(marker);
  return { ...rest, label: (serial ? label.replaceAll(serial, "X") : label).replace(IDENTIFYING, "X") };
}

/**
 * The recording without its date, serial number, stream names, notes, and details of markers other than trials and answers. Changes to the live
 * pipeline go too, since they describe the lab's own models.
 */
export function stripped(recording: Recording): Recording {
  const { serial, simulated, manufacturer, model, firmware, lossIsEstimated } = recording.origin;
  // The name may be a network stream's, which often holds the computer's.
  const name = simulated ? "Simulator" : (model ?? manufacturer ?? "Unknown device");
  const origin: Origin = { name, simulated, manufacturer, model, firmware, lossIsEstimated };
  return {
    format: recording.format,
    origin: recording.origin.replayOf === undefined ? origin : replayOrigin(origin, "a recording"),
    streams: recording.streams.map(({ name: _name, ...stream }) => stream),
    warnings: [],
    async *read(range?: TimeRange): AsyncIterable<StreamEvent> {
      for await (const event of recording.read(range)) {
        if (event.kind === "marker") yield strippedMarker(event, serial);
        else if (event.kind === "estimate") yield { ...event, modelId: null };
        else if (event.kind !== "reconfigure") yield event;
      }
    },
    close: () => recording.close(),
  };
}
