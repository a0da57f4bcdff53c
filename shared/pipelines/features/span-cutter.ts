import type { TimeRange } from "../../core/recording.ts";
import type { CleanWindow } from "../cleaning/clean-window.ts";
import type { Recipe } from "../recipe.ts";
import { History, type WindowPart } from "./history.ts";
import { featureSetNamed } from "./index.ts";

export type CutWindow = TimeRange & {
  /** The position of its span in the list that the cutter was given. */
  readonly spanIndex: number;
  readonly parts: readonly WindowPart[];
  readonly features: Float64Array;
};

type OpenSpan = TimeRange & { readonly spanIndex: number; cursor: number | null; windowCount: number };

/** A window may pass its span's end by this much, as a 5 s picture is shown for 4.98 s and clocks differ. */
const OVERRUN_SEC = 0.03;

/** Cuts each span into windows without overlap, from its start and again after each long gap. */
export class SpanCutter {
  private readonly history: History;
  private readonly shortestCount: number;
  private readonly ahead: OpenSpan[];
  private open: OpenSpan[] = [];

  constructor(recipe: Recipe, spans: readonly TimeRange[]) {
    this.history = new History(recipe);
    this.shortestCount =
      (featureSetNamed(recipe.featureSet).shortestTrialSec ?? Number.POSITIVE_INFINITY) * recipe.rateHz;
    this.ahead = spans
      .map(({ startSec, endSec }, spanIndex) => ({ startSec, endSec, spanIndex, cursor: null, windowCount: 0 }))
      .sort((a, b) => a.startSec - b.startSec);
  }

  push(second: CleanWindow): CutWindow[] {
    const windows = second.raw.startsStretch ? this.endStretch() : [];
    this.history.push(second);
    const { endSec } = second.raw;
    while (this.ahead[0]?.startSec < endSec) this.open.push(...this.ahead.splice(0, 1));
    for (const span of this.open) {
      windows.push(...this.wholeWindows(span));
      if (span.endSec + OVERRUN_SEC <= endSec) windows.push(...this.shortTrial(span));
    }
    this.open = this.open.filter((span) => span.endSec + OVERRUN_SEC > endSec);
    return windows;
  }

  endStretch(): CutWindow[] {
    const windows = this.open.flatMap((span) => this.shortTrial(span));
    for (const span of this.open) span.cursor = null;
    return windows;
  }

  private wholeWindows(span: OpenSpan): CutWindow[] {
    const { history } = this;
    const windows: CutWindow[] = [];
    const limit = history.positionAt(span.endSec + OVERRUN_SEC);
    span.cursor ??= history.positionAt(span.startSec);
    for (; span.cursor + history.windowCount <= limit; span.cursor += history.windowCount) {
      windows.push(this.cut(span, span.cursor, span.cursor + history.windowCount));
    }
    return windows;
  }

  private shortTrial(span: OpenSpan): CutWindow[] {
    const end = this.history.positionAt(span.endSec);
    if (span.cursor === null || span.windowCount > 0 || end - span.cursor < this.shortestCount) return [];
    return [this.cut(span, span.cursor, end)];
  }

  private cut(span: OpenSpan, start: number, end: number): CutWindow {
    const { history } = this;
    span.windowCount++;
    return {
      spanIndex: span.spanIndex,
      startSec: history.timeAt(start),
      endSec: history.timeAt(end),
      parts: history.parts(start, end),
      features: history.measure(start, end),
    };
  }
}
