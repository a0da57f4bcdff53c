import type { Problem } from "../../shared/core/errors.ts";
import type { Marker } from "../../shared/core/stream.ts";
import { holdsMarkers, markerCodeReader } from "../../shared/formats/xdf/foreign/signals.ts";
import { type LslReply, type LslSamples, streamKey } from "../sources/lsl/messages.ts";
import { LslProcess } from "../sources/lsl/process.ts";
import { liveStreams, markerStreamNames } from "../sources/lsl/streams.ts";
import { OWN_SOURCE_PREFIX } from "./lsl.ts";

const LABEL_LIMIT = 4096;

const streamGone = (name: string): Problem => ({
  code: "lsl-markers-gone",
  problem: `The marker stream "${name}" has gone.`,
  remedy: "If its program should be running, check it and the network. Circumplex reconnects by itself.",
});

const foreignClock = (name: string): Problem => ({
  code: "lsl-foreign-clock",
  problem: `The marker stream "${name}" does not stamp with LSL's clock, so its markers are placed at their arrival.`,
  remedy: "For exact times, have its program stamp with local_clock(), or give no time stamp.",
});

type CodeReader = ReturnType<typeof markerCodeReader>;

/**
 * One marker for each sample, or with `codesIn` for each change of code. Its data keeps the sender's own time stamp and
 * the clock offset that was added.
 */
function markersOf(
  { name, values, timesSec, clockOffsetSec, uncertaintySec }: LslSamples,
  codesIn?: CodeReader,
): Marker[] {
  const width = values.length / timesSec.length;
  return [...timesSec].flatMap((timeSec, at) => {
    const row = [...values.slice(at * width, (at + 1) * width)];
    const labels = codesIn?.((column) => Number(row[column])).map(String) ?? [row.join(" ").slice(0, LABEL_LIMIT)];
    const data = { stream: name, sourceTimeSec: timeSec - clockOffsetSec, clockOffsetSec };
    return Number.isFinite(timeSec)
      ? labels.map((label): Marker => ({ kind: "marker", label, timeSec, durationSec: 0, uncertaintySec, data }))
      : [];
  });
}

type InletListener = {
  addMarker(marker: Marker): void;
  /** Shows a warning, or withdraws the one with that key. */
  warn(key: string, problem: Problem | undefined): void;
  /** Called when the connected streams change or liblsl fails. */
  report(problem: Problem | undefined): void;
};

/** Receives other programs' marker streams by name. */
export class LslMarkerInlets {
  connectedNames: string[] = [];
  private connectedKeys: string[] = [];
  private readonly warnedNames = new Set<string>();
  /** By stream key, for the numeric streams that have a rate. */
  private readonly codeReaders = new Map<string, CodeReader>();
  private readonly lsl: LslProcess;

  constructor(
    names: readonly string[],
    libraryPath: string | undefined,
    private readonly listener: InletListener,
  ) {
    const request = { kind: "receive", names, ignoredPrefix: OWN_SOURCE_PREFIX } as const;
    this.lsl = new LslProcess(
      libraryPath,
      () => request,
      (reply) => this.receive(reply),
    );
  }

  close(): void {
    this.lsl.close();
  }

  private receive(reply: LslReply): void {
    const { addMarker, warn, report } = this.listener;
    if (reply.kind === "samples") {
      if (!this.connectedKeys.includes(streamKey(reply))) return;
      for (const marker of markersOf(reply, this.codeReaders.get(streamKey(reply)))) addMarker(marker);
      if (reply.isTimedByArrival && !this.warnedNames.has(reply.name)) {
        this.warnedNames.add(reply.name);
        warn(`lsl-clock:${reply.name}`, foreignClock(reply.name));
      }
      return;
    }
    const before = this.connectedNames;
    const streams = reply.kind === "opened" ? liveStreams(reply.streams) : [];
    this.connectedNames = markerStreamNames(streams);
    for (const stream of streams) {
      const key = streamKey(stream);
      if (stream.rateHz === 0 || stream.format === "string") this.codeReaders.delete(key);
      else if (!this.connectedKeys.includes(key)) this.codeReaders.set(key, markerCodeReader(stream));
    }
    this.connectedKeys = streams.filter(holdsMarkers).map(streamKey);
    for (const name of new Set([...before, ...this.connectedNames])) {
      warn(`lsl:${name}`, this.connectedNames.includes(name) ? undefined : streamGone(name));
    }
    report(reply.kind === "failed" ? reply.problem : undefined);
  }
}
