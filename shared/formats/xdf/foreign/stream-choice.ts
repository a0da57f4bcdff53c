// Streams that share a name: one device that restarted, or several devices among which the user chooses.
import type { ByteSource } from "../../../core/bytes.ts";
import { UserError } from "../../../core/errors.ts";
import { forEachSample } from "../samples.ts";
import { type Chunk, scanChunks } from "../scan.ts";
import type { ForeignStream } from "./inventory.ts";
import { holdsMarkers, isSignal, saysItIsEeg } from "./signals.ts";
import { clockOf } from "./stamps.ts";

/** Streams that lie further apart are more likely on different clocks. */
const MAX_RESTART_SEC = 3600;
/** The stamps of two parts may overlap by their jitter. */
const MAX_OVERLAP_SEC = 0.5;

const descriptionOf = ({ name, type, rateHz, format, channels }: ForeignStream): string =>
  JSON.stringify([name, type, rateHz, format, channels]);

async function firstStampSec(source: ByteSource, stream: ForeignStream, place = stream.firstChunk): Promise<number> {
  const { value } = await scanChunks(source, { layouts: new Map([[stream.number, stream]]), ...place }).next();
  const [chunk] = value as Chunk[];
  let firstSec = Number.NaN;
  forEachSample(chunk, stream, (sample, stampSec) => {
    if (sample === 0) firstSec = clockOf(stream)(stampSec, chunk.offset);
  });
  return firstSec;
}

async function continues(source: ByteSource, earlier: ForeignStream, later: ForeignStream): Promise<boolean> {
  if (descriptionOf(earlier) !== descriptionOf(later) || !isSignal(earlier) || !isSignal(later)) return false;
  if ((earlier.lastChunk?.offset ?? 0) > (later.firstChunk?.offset ?? 0)) return false;
  const endSec = Math.max(
    (await firstStampSec(source, earlier)) + earlier.sampleCount / earlier.rateHz,
    await firstStampSec(source, earlier, earlier.lastChunk),
  );
  const pauseSec = (await firstStampSec(source, later)) - endSec;
  return pauseSec > -MAX_OVERLAP_SEC && pauseSec < MAX_RESTART_SEC;
}

/** Joins each stream to the like one that ended before it began. The stream `apart` is joined to none. */
async function joinRestarts(
  source: ByteSource,
  streams: readonly ForeignStream[],
  apart?: ForeignStream,
): Promise<ForeignStream[]> {
  const groups: ForeignStream[][] = [];
  for (const stream of streams) {
    const ended: ForeignStream[][] = [];
    for (const parts of stream === apart ? [] : groups)
      if (parts[0] !== apart && (await continues(source, parts[parts.length - 1], stream))) ended.push(parts);
    // Where two like headsets have ended, only the source id can tell whose stream this is.
    const own =
      ended.length === 1 ? ended[0] : ended.find(([{ sourceId }]) => sourceId && sourceId === stream.sourceId);
    if (own) own.push(stream);
    else groups.push([stream]);
  }
  return groups.map(([first, ...restarts]) => {
    const sampleCount = restarts.reduce((total, part) => total + part.sampleCount, first.sampleCount);
    return restarts.length > 0 ? { ...first, sampleCount, restarts } : first;
  });
}

/** A name that tells a stream from the others: its own, then with its source id, then with a number. */
function uniqueName(stream: ForeignStream, all: readonly ForeignStream[]): string {
  const namesakes = all.filter(({ name }) => name === stream.name);
  if (namesakes.length === 1) return stream.name;
  const hasOwnId = stream.sourceId && namesakes.filter(({ sourceId }) => sourceId === stream.sourceId).length === 1;
  return `${stream.name} ${hasOwnId ? `(${stream.sourceId})` : `#${namesakes.indexOf(stream) + 1}`}`;
}

export type StreamChoice = {
  readonly streams: readonly ForeignStream[];
  /** The stream that the user asked for. */
  readonly chosen?: ForeignStream;
  /** The names that can be asked for, in the file's order. */
  readonly choices: readonly string[];
  nameOf(stream: ForeignStream): string;
};

/** `wanted` is a stream's name, its source id, or its number among the choices. */
export async function chooseStream(
  source: ByteSource,
  found: readonly ForeignStream[],
  wanted?: string,
): Promise<StreamChoice> {
  const signals = found.filter((stream) => isSignal(stream) && !holdsMarkers(stream));
  const offered = signals.some(saysItIsEeg) ? signals.filter(saysItIsEeg) : signals;
  const nameOf = ({ number, name }: ForeignStream): string => {
    const peers = offered.some((stream) => stream.number === number) ? offered : signals;
    const stream = peers.find((peer) => peer.number === number);
    return stream ? uniqueName(stream, peers) : name;
  };
  const choices = offered.map(nameOf);
  if (wanted === undefined) return { streams: await joinRestarts(source, found), choices, nameOf };
  const matching = (textOf: (stream: ForeignStream) => string): ForeignStream[] =>
    signals.filter((stream) => textOf(stream).toLowerCase() === wanted.trim().toLowerCase());
  const [chosen] =
    [
      matching(nameOf),
      matching(({ sourceId }) => sourceId),
      matching((stream) => `${offered.indexOf(stream) + 1 || ""}`),
    ].find(({ length }) => length === 1) ?? [];
  if (chosen) return { streams: await joinRestarts(source, found, chosen), chosen, choices, nameOf };
  const streams = await joinRestarts(source, found);
  const [joined, ...others] = streams.filter((stream) => stream.name === wanted && isSignal(stream));
  if (joined && others.length === 0) return { streams, chosen: joined, choices, nameOf };
  throw new UserError("stream-unknown", {
    problem: `"${source.name}" has ${joined ? "several streams" : "no stream"} named "${wanted}".`,
    remedy: `Choose the stream (--stream) among ${choices.map((name) => `"${name}"`).join(", ")}.`,
  });
}
