import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { TimeRange } from "../../core/recording.ts";
import type { Origin, StreamInfo } from "../../core/stream.ts";
import { type AddedMarker, addedMarkerSchema } from "../../formats/library.ts";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import { command, returns, topic } from "../define.ts";

/** A page up to this long is drawn from the samples, and can be cleaned. A longer one comes from the overview. */
export const LONGEST_DETAIL_SEC = 120;

export type ReviewedFile = {
  readonly format: string;
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  readonly startedAt?: string;
  readonly added: readonly AddedMarker[];
  readonly badElectrodes: readonly BadElectrode[];
};

/** `isOfRecording` is false if the study's overview excluded the electrode for a whole visit or participant. */
export type BadElectrode = { readonly electrode: string; readonly reason: string; readonly isOfRecording: boolean };

/** The least and greatest value in each column of each row, row by row; NaN where there is none. */
export type Envelope = {
  readonly names: readonly string[];
  readonly low: Float32Array;
  readonly high: Float32Array;
  /** Values further apart than about this have something missing between them. */
  readonly stepSec: number;
};

export type ShownMarker = { readonly label: string; readonly timeSec: number; readonly durationSec: number };

export type Page = TimeRange & {
  readonly columnCount: number;
  readonly raw: Envelope;
  readonly cleaned?: Envelope;
  /** The seconds that cleaning rejected. */
  readonly rejected: readonly TimeRange[];
  readonly motion?: Envelope;
  readonly contact?: Envelope;
  /** Every further stream, in the order of the recording's streams. */
  readonly others: readonly Envelope[];
  /** As they were shown live, with the ends of the scale on which they all fit. */
  readonly predictions?: Envelope & { readonly scale: readonly [low: number, high: number] };
  /** For each electrode and column, the share of seconds in which it was noisy, flat or saturated. */
  readonly poorShare: Float32Array;
  readonly gaps: readonly TimeRange[];
  readonly markers: readonly ShownMarker[];
};

/** The whole recording, as far as it has been read. Long lists are cut short, and the counts are not. */
export type Outline = {
  readonly markers: readonly ShownMarker[];
  readonly markerCount: number;
  readonly gaps: readonly (TimeRange & { readonly cause: string; readonly lostSampleCount: number })[];
  readonly gapCount: number;
  /** Along the recording in equal parts, the share of electrodes and seconds with a poor signal. */
  readonly poorShare: Float32Array;
  readonly warnings: readonly string[];
  /** The values and the quality of the heart and the skin, a line for each. */
  readonly body?: readonly string[];
};

export type ReviewProgress = {
  readonly fileId: string;
  /** The recording's length, once `isComplete`. */
  readonly readSec: number;
  readonly isComplete: boolean;
  readonly problem?: Problem;
};

const file = z.object({ fileId: z.string(), read: readOptionsSchema.optional() });

const pageRequestSchema = z.object({
  startSec: z.number().nonnegative(),
  durationSec: z.number().min(0.01).max(1e7),
  columnCount: z.int().min(1).max(8192),
  cleaned: z.boolean(),
});
export type PageRequest = z.infer<typeof pageRequestSchema>;

export const reviewCommands = {
  "review.open": command(file, returns<ReviewedFile>()),
  "review.page": command(file.extend(pageRequestSchema.shape), returns<Page>()),
  "review.outline": command(file, returns<Outline>()),
  /** Adds a marker, or replaces the one with its id. Both give all the added markers. */
  "review.saveMarker": command(file.extend({ marker: addedMarkerSchema }), returns<AddedMarker[]>()),
  "review.removeMarker": command(file.extend({ id: z.string() }), returns<AddedMarker[]>()),
  /** Marks an electrode as bad in this recording, or undoes that. Gives all its bad electrodes. */
  "review.markElectrode": command(
    file.extend({
      electrode: z.string().max(100),
      action: z.enum(["exclude", "restore"]),
      reason: z.string().optional(),
    }),
    returns<BadElectrode[]>(),
  ),
  "review.close": command(z.void(), returns()),
};

export const reviewTopics = {
  review: topic<ReviewProgress>(),
};
