import type { GapCause, StreamEvent, StreamInfo } from "../core/stream.ts";
import { channels } from "./sink.ts";

const CONTACT_RATE_HZ = 2;

export const contactStream = (electrodes: readonly string[]): StreamInfo => ({
  id: "contact",
  kind: "contact",
  rateHz: CONTACT_RATE_HZ,
  channels: channels(electrodes, "grade"),
});

/**
 * Wraps `emit` and adds a contact stream on the EEG's timeline: the latest
 * grades, twice a second. `gradesNow` returns undefined until the headset has graded every electrode.
 */
export function withContact(
  eegRateHz: number,
  gradesNow: () => ArrayLike<number> | undefined,
  emit: (event: StreamEvent) => void,
): (event: StreamEvent) => void {
  const stride = Math.round(eegRateHz / CONTACT_RATE_HZ);
  let next: { readonly firstTick: number; readonly index: number; readonly timeSec: number } | undefined;
  let cause: GapCause = "packet-loss";
  return (event) => {
    emit(event);
    if (event.kind === "gap" && event.streamId === "eeg") cause = event.cause;
    if (event.kind !== "samples" || event.streamId !== "eeg") return;
    const tick = Math.floor((event.firstIndex + event.sampleCount - 1) / stride);
    const firstTick = next?.firstTick ?? tick;
    const firstIndex = tick - firstTick;
    if (next ? firstIndex < next.index : tick * stride < event.firstIndex) return;
    const grades = gradesNow();
    if (!grades) return;
    if (next && firstIndex > next.index) {
      const lostSampleCount = firstIndex - next.index;
      emit({ kind: "gap", streamId: "contact", firstIndex: next.index, timeSec: next.timeSec, lostSampleCount, cause });
    }
    const timeSec = event.timeSec + Math.max(0, tick * stride - event.firstIndex) * event.periodSec;
    const periodSec = 1 / CONTACT_RATE_HZ;
    const { segment } = event;
    const values = Float32Array.from(grades);
    emit({ kind: "samples", streamId: "contact", segment, firstIndex, sampleCount: 1, timeSec, periodSec, values });
    next = { firstTick, index: firstIndex + 1, timeSec: timeSec + periodSec };
  };
}
