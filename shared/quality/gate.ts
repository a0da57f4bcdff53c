import type { SignalQuality } from "../core/estimate.ts";
import { channelNames, channelOf, type StreamEvent, type StreamInfo, streamOf } from "../core/stream.ts";

export type GateState = {
  /** `settling`: too few seconds have been seen to judge. */
  readonly verdict: "settling" | "poor" | "good";
  readonly poorElectrodes: readonly string[];
};

const JUDGED_SEC = 4;
/** A blink or a swallow may spoil one second without closing the gate. */
const MOST_POOR_SEC = 1;
const LEAST_GRADE = 3;
const GOOD_QUALITIES: readonly SignalQuality[] = ["good", "fair"];

/** Whether every electrode has had both good contact and a sound signal over the last few seconds. */
export class QualityGate {
  private readonly graded: readonly string[];
  private poorContacts: readonly string[] = [];
  private seconds: (readonly string[])[] = [];

  constructor(streams: readonly StreamInfo[]) {
    const contact = streamOf(streams, "contact");
    this.graded = contact ? channelNames(contact) : [];
  }

  push(event: StreamEvent): void {
    if (event.kind === "samples" && event.streamId === "contact") {
      this.poorContacts = this.graded.filter(
        (_, channel) => channelOf(event, channel)[event.sampleCount - 1] < LEAST_GRADE,
      );
    } else if (event.kind === "estimate") {
      const isPoor = (name: string): boolean =>
        !GOOD_QUALITIES.includes(event.quality[name]) || this.poorContacts.includes(name);
      this.seconds = [...this.seconds, Object.keys(event.quality).filter(isPoor)].slice(-JUDGED_SEC);
    }
  }

  get state(): GateState {
    const named = this.seconds.flat();
    const poorElectrodes = [...new Set(named)].filter(
      (name) => named.filter((other) => other === name).length > MOST_POOR_SEC,
    );
    if (poorElectrodes.length > 0) return { verdict: "poor", poorElectrodes };
    return { verdict: this.seconds.length < JUDGED_SEC ? "settling" : "good", poorElectrodes };
  }
}
