// The check of the headset's fit at the start of a visit.
import { channelNames, channelOf, type StreamEvent, type StreamInfo, streamOf } from "../core/stream.ts";
import { CONTACT_GRADE } from "./contact.ts";
import { isUsable } from "./signal.ts";

export type GateState = {
  /** `settling`: too few seconds have been seen to judge. */
  readonly verdict: "settling" | "poor" | "good";
  readonly poorElectrodes: readonly string[];
};

const CHECKED_SEC = 4;
/** A blink or a swallow may spoil one second without failing the check. */
const MOST_POOR_SEC = 1;

/** Whether every electrode has had both good contact and a usable signal over the last few seconds. */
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
        (_, channel) => channelOf(event, channel)[event.sampleCount - 1] < CONTACT_GRADE.good,
      );
    } else if (event.kind === "estimate") {
      const isPoor = (name: string): boolean => !isUsable(event.quality[name]) || this.poorContacts.includes(name);
      this.seconds = [...this.seconds, Object.keys(event.quality).filter(isPoor)].slice(-CHECKED_SEC);
    }
  }

  get state(): GateState {
    const named = this.seconds.flat();
    const poorElectrodes = [...new Set(named)].filter(
      (name) => named.filter((other) => other === name).length > MOST_POOR_SEC,
    );
    if (poorElectrodes.length > 0) return { verdict: "poor", poorElectrodes };
    return { verdict: this.seconds.length < CHECKED_SEC ? "settling" : "good", poorElectrodes };
  }
}
