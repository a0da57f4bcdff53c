import type { TimeRange } from "../../../shared/core/recording.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { ANSWER_MARKER } from "../../../shared/protocols/attempt.ts";

/** What a routine leaves behind: the spans of its rests and its answers, each by name. */
export class Gathered {
  readonly spans = new Map<string, TimeRange>();
  readonly answers = new Map<unknown, unknown>();

  add({ label, timeSec, durationSec, data }: Marker): void {
    this.spans.set(label, { startSec: timeSec, endSec: timeSec + durationSec });
    if (label === ANSWER_MARKER) this.answers.set(data?.name, data?.value);
  }
}
