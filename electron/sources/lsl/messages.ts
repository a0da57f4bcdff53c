// What the host and the process that holds liblsl say to each other. Times are on the host's clock.
import type { Problem } from "../../../shared/core/errors.ts";

export type OutletSpec = {
  readonly name: string;
  readonly type: string;
  /** Stable, so that a recorder's inlet finds the stream again. */
  readonly sourceId: string;
  /** 0 for an irregular stream. */
  readonly rateHz: number;
  readonly format: "float32" | "double64" | "string";
  readonly channels: readonly { readonly label: string; readonly unit: string; readonly type: string }[];
  readonly acquisition: Readonly<Record<string, string>>;
};

export type Wanted = {
  readonly names: readonly string[];
  /** Streams whose source id starts with this are passed over. */
  readonly ignoredPrefix?: string;
  /**
   * The named stream is a headset's, on the named computer if one is given. The streams of that computer that have
   * the same name, or whose names start with `companionPrefix`, are opened with it. `sourceId` picks one of several
   * devices whose streams are named alike.
   */
  readonly headset?: { readonly hostname?: string; readonly sourceId?: string; readonly companionPrefix?: string };
};

export type LslRequest =
  | { readonly kind: "load"; readonly libraryPath?: string }
  | { readonly kind: "list" }
  | ({ readonly kind: "receive" } & Wanted)
  /** The outlets that are to exist from now on. */
  | { readonly kind: "offer"; readonly outlets: readonly OutletSpec[] }
  | { readonly kind: "push"; readonly name: string; readonly values: Float32Array; readonly timesSec: Float64Array }
  | { readonly kind: "push-text"; readonly name: string; readonly text: string; readonly timeSec: number };

/** muselsl gives a headset's four streams one name, so a stream is known by its name and type together. */
export const streamKey = ({ name, type }: { readonly name: string; readonly type: string }): string =>
  `${name.trim()}\n${type.trim()}`;

export type FoundStream = { readonly xml: string; readonly hostname: string };

export type LslSamples = {
  readonly kind: "samples";
  readonly name: string;
  readonly type: string;
  /** Sample by sample. */
  readonly values: Float64Array | readonly string[];
  readonly timesSec: Float64Array;
  /** The offset that was added to the sender's time stamps, and its uncertainty. */
  readonly clockOffsetSec: number;
  readonly uncertaintySec: number;
  /** The sender stamps by some other clock than LSL's, so the offset is the one that puts the last sample at its arrival. */
  readonly isTimedByArrival: boolean;
};

export type LslReply =
  | { readonly kind: "loaded" }
  /** liblsl will load only in a process that starts with this library. */
  | { readonly kind: "needs-preload"; readonly path: string }
  | { readonly kind: "failed"; readonly problem: Problem }
  | { readonly kind: "listed"; readonly streams: readonly FoundStream[] }
  /** All the wanted streams that are open, whenever that changes. */
  | { readonly kind: "opened"; readonly streams: readonly FoundStream[] }
  | LslSamples;
