import type { Problem } from "./errors.ts";
import type { Origin, StreamEvent, StreamInfo } from "./stream.ts";

export type SourceState =
  | "connecting"
  | "no-receiver"
  | "no-permission"
  | "headset-off"
  | "undecodable"
  | "unavailable"
  | "streaming"
  | "signal-lost";

export type SourceStatus = {
  readonly state: SourceState;
  /** Present whenever the operator has to act. */
  readonly problem?: Problem;
  /** Text to copy as it stands, such as the udev rule or a certificate's fingerprint. */
  readonly detail?: string;
  readonly batteryPercent?: number;
  readonly repeatedPacketCount?: number;
  /** Only a replay has it. It is null until the file has been read through. */
  readonly replayDurationSec?: number | null;
  readonly warnings?: readonly string[];
  /** Where several sources run at once, each of them. The fields above are then those of the main one. */
  readonly sources?: readonly SourceSummary[];
};

/** One of several sources. The counts are of its EEG, or else of its first stream. */
export type SourceSummary = {
  readonly name: string;
  readonly status: SourceStatus;
  readonly isMain: boolean;
  readonly hasEnded: boolean;
  readonly receivedSampleCount: number;
  readonly lostSampleCount: number;
  readonly lossIsEstimated?: boolean;
};

/** The problems of every source but the main one, by its name. */
export function addedSourceProblems(status: SourceStatus | null | undefined): Map<string, Problem> {
  const problems = new Map<string, Problem>();
  for (const { name, isMain, status: own } of status?.sources ?? []) {
    if (isMain || !own.problem) continue;
    const { problem } = own.problem;
    const named = problem.includes(name) ? problem : `${name}: ${problem}`;
    problems.set(name, { ...own.problem, problem: `${named} The other sources go on.` });
  }
  return problems;
}

/** Whether the source has said that no signal comes. */
export const isSilent = (status: SourceStatus | null): boolean =>
  status !== null && status.state !== "streaming" && status.state !== "connecting";

export interface SourceContext {
  readonly stop: AbortSignal;
  /** The host's monotonic clock. */
  nowSec(): number;
  /** Called with the whole status whenever a part of it changes. */
  report(status: SourceStatus): void;
}

export interface OpenSource {
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  /**
   * Goes on through silences and reconnections. Ends when stopped, when a replay is over, or when the streams'
   * rates or channels change, in which case a source that is not `finite` can be opened again.
   */
  readonly events: AsyncIterable<StreamEvent>;
  /** Tells the source that the computer slept, which its monotonic clock did not count. */
  slept?(durationSec: number): void;
}

/** A headset, a simulator or a replay. */
export interface Source {
  /** The source ends by itself, as a replay does. */
  readonly finite: boolean;
  /** Resolves once the streams are known. Until then it reports what it waits for. Rejects when stopped. */
  open(context: SourceContext): Promise<OpenSource>;
}
