// Stand-ins for whatever consumes a decoder or a source.
import { nowSec } from "../../electron/platform/clock.ts";
import { nodeCrypto } from "../../electron/sources/crypto.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import type { OpenSource, Source, SourceStatus } from "../../shared/core/source.ts";
import type { Origin, StreamEvent, StreamId, StreamInfo } from "../../shared/core/stream.ts";
import { EmotivDecoder } from "../../shared/devices/emotiv/decoder.ts";
import { ReportEncoder } from "../../shared/devices/emotiv/encoder.ts";
import type { SchemeName } from "../../shared/devices/emotiv/schemes.ts";

export class Collector {
  events: StreamEvent[] = [];
  statuses: SourceStatus[] = [];
  shapes: { origin: Origin; streams: readonly StreamInfo[] }[] = [];

  announce = (origin: Origin, streams: readonly StreamInfo[]) => void this.shapes.push({ origin, streams });
  emit = (event: StreamEvent) => void this.events.push(event);
  report = (status: SourceStatus) => void this.statuses.push(status);

  get status() {
    return this.statuses.at(-1);
  }

  get markers() {
    return this.events.filter((event) => event.kind === "marker");
  }

  blocks(id: StreamId = "eeg") {
    return this.events.filter((event) => event.kind === "samples").filter((event) => event.streamId === id);
  }

  gaps(id: StreamId = "eeg") {
    return this.events.filter((event) => event.kind === "gap").filter((event) => event.streamId === id);
  }

  count(id: StreamId = "eeg") {
    return this.blocks(id).reduce((total, block) => total + block.sampleCount, 0);
  }

  samples(id: StreamId = "eeg") {
    return this.blocks(id).flatMap(({ sampleCount, firstIndex, timeSec, periodSec, values, segment }) =>
      Array.from({ length: sampleCount }, (_, at) => ({
        index: firstIndex + at,
        timeSec: timeSec + at * periodSec,
        segment,
        row: Array.from({ length: values.length / sampleCount }, (_, channel) => values[channel * sampleCount + at]),
      })),
    );
  }
}

/** Opens a source and keeps what it gives, in the background, until `close`. */
export function runSource(source: Source, clock = nowSec) {
  const stopper = new AbortController();
  const run = Object.assign(new Collector(), {
    opened: undefined as OpenSource | undefined,
    failure: undefined as Problem | undefined,
    ended: Promise.resolve(),
    close() {
      stopper.abort();
      return run.ended;
    },
  });
  run.ended = (async () => {
    run.opened = await source.open({ stop: stopper.signal, nowSec: clock, report: run.report });
    run.announce(run.opened.origin, run.opened.streams);
    for await (const event of run.opened.events) run.emit(event);
  })().catch((error) => {
    run.failure = toProblem(error);
  });
  return run;
}

export const PATIENTLY = { timeout: 45_000, interval: 20 };

export const TEST_SERIAL = "UD20200101000ABC";

/** A headset whose samples spell out their own index, so that each one can be accounted for. */
export function countingHeadset({ scheme = "epocx-sha256" as SchemeName, eegRateHz = 128, firmware = "0740" } = {}) {
  const settings = { eegRateHz, eegBitCount: 16, motionRateHz: 32 };
  const headset = { firmware, headsetId: "E5020A1B", settings };
  const encoder = new ReportEncoder({ scheme, serial: TEST_SERIAL, headset, ...settings }, nodeCrypto);
  const row = new Float64Array(14).fill(4100);
  function report(index: number) {
    row[0] = 2 * (index % 4000);
    row[1] = 2 * (Math.floor(index / 4000) % 4000);
    row[2] = 2 * Math.floor(index / 4000 ** 2);
    return encoder.eeg(index, row);
  }
  return { headset, encoder, report };
}

/** The index that a sample of `countingHeadset` spells out. */
export const spelledIndex = (row: ArrayLike<number>) =>
  Math.round(row[0] / 2) + 4000 * Math.round(row[1] / 2) + 4000 ** 2 * Math.round(row[2] / 2);

export function connectedDecoder(headset?: Parameters<EmotivDecoder["describeHeadset"]>[0], serial = TEST_SERIAL) {
  const seen = new Collector();
  const decoder = new EmotivDecoder(nodeCrypto, seen);
  decoder.connect(serial, 0);
  decoder.describeHeadset(headset);
  return { seen, decoder };
}
