import type { Estimate, SignalQuality } from "../../core/estimate.ts";
import type { Reconfigure, SampleBlock } from "../../core/stream.ts";

/**
 * Cleaned EEG for display, with the channels, rate and indices of the source. Each incoming block gives a filtered
 * and referenced one at once. When its second is complete, a `final` block with motion correction and repairs
 * covers the same indices again.
 */
export type CleanedBlock = { readonly kind: "cleaned"; readonly final: boolean; readonly block: SampleBlock };

export type ArtefactMark = {
  readonly cause: "repaired" | "rejected" | "blink" | "movement";
  /** Empty for a mark on every electrode. */
  readonly channels: readonly string[];
};

/** What one second of signal looked like, with or without a model. Lists are in the order of the source's channels. */
export type WindowReport = {
  readonly kind: "report";
  readonly startSec: number;
  readonly endSec: number;
  readonly firstIndex: number;
  readonly endIndex: number;
  readonly quality: readonly SignalQuality[];
  /** The head moved at all, whether or not that spoilt the signal. */
  readonly moving: boolean;
  readonly artefacts: readonly ArtefactMark[];
  /** The spectrum of the last two cleaned seconds: a row for each channel, bin k at k · binHz, in µV²/Hz. */
  readonly spectrum: { readonly binHz: number; readonly density: readonly (readonly number[])[] };
  /** By band name (delta … gamma), a value for each channel. */
  readonly bandPowersUv2: Readonly<Record<string, readonly number[]>>;
};

/** An estimate, withheld or not, comes every second, before that second's report. */
export type LiveOutput = Estimate | Reconfigure | CleanedBlock | WindowReport;
