import type uPlot from "uplot";
import type { Envelope, Page, ShownMarker } from "../../shared/contract/areas/review.ts";
import { clamp, median } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";
import { CHART_FONT } from "../ui/chart.tsx";
import type { Palette } from "../ui/palette.ts";
import type { View } from "./view.ts";

/** A horizontal band of the plot, in units of an electrode's lane, counted down from the top. */
export type Lane = { readonly label: string; readonly top: number; readonly height: number };

export type Lanes = { readonly eeg: readonly Lane[]; readonly motion?: Lane; readonly predictions?: Lane };

/** Room at the top for the markers' labels. */
const HEADROOM = 0.06;
/** A trace may run this many lanes into its neighbours before it is cut off. */
const OVERSHOOT_LANES = 2.5;
const LABEL_PIXELS = 18;
/** Markers closer than this on average are drawn as ticks, so that they hide no spike. */
const CROWDED_PIXELS = 25;
const POOR_CONTACT_GRADE = 1;

export function lanesFor(names: readonly string[], hasMotion: boolean, hasPredictions: boolean): Lanes {
  const size = Math.max(names.length, 3);
  let top = 0;
  const next = (label: string, height: number, spaceAbove: number): Lane => {
    top += spaceAbove + height;
    return { label, top: top - height, height };
  };
  return {
    eeg: names.map((name, index) => next(name, size / names.length, index === 0 ? HEADROOM * size : 0)),
    motion: hasMotion ? next("Motion", size / 6.5, size / 40) : undefined,
    predictions: hasPredictions ? next("Estimate", size / 5.5, size / 40) : undefined,
  };
}

const rowOf = (values: Float32Array, row: number, count: number): Float32Array =>
  values.subarray(row * count, (row + 1) * count);

/** The level that a row mostly sits at, which removes its offset without being moved by a spike. */
function levelOf({ low, high }: Envelope, row: number, columnCount: number): number {
  const highs = rowOf(high, row, columnCount);
  return median(
    rowOf(low, row, columnCount)
      .map((value, column) => (value + highs[column]) / 2)
      .filter(Number.isFinite),
  );
}

const SERIES_COLOURS = ["series-1", "series-2", "series-3", "series-4", "series-5"] as const;

/** Draws one page on a plot whose own series are empty. The page may lag behind the view, and then slides with it. */
export class Painter {
  private readonly ctx: CanvasRenderingContext2D;

  constructor(
    private readonly plot: uPlot,
    private readonly palette: Palette,
    private readonly lanes: Lanes,
    private readonly page: Page,
  ) {
    this.ctx = plot.ctx;
  }

  paint({ laneUv, trace, selection }: View, added: readonly ShownMarker[]): void {
    const { ctx, page, palette, plot } = this;
    const markers = [...page.markers, ...added].sort((a, b) => a.timeSec - b.timeSec);
    ctx.save();
    ctx.font = CHART_FONT.replace(/^\d+/, (size) => String(Number(size) * devicePixelRatio));
    Object.assign(ctx, { textAlign: "left", textBaseline: "top", lineJoin: "bevel" });
    this.scaleBar(laneUv);
    ctx.beginPath();
    ctx.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
    ctx.clip();
    this.quality();
    for (const span of page.rejected) this.band(span, palette["danger-soft"]);
    for (const marker of markers.filter(({ durationSec }) => durationSec > 0)) this.markedSpan(marker);
    for (const gap of page.gaps) this.band(gap, palette["line-strong"], 0.45);
    const cleaned = trace === "raw" ? undefined : page.cleaned;
    if (!cleaned || trace === "both") this.eeg(page.raw, laneUv, cleaned ? palette["series-2"] : palette.trace);
    if (cleaned) this.eeg(cleaned, laneUv, palette.trace);
    this.motion();
    this.predictions();
    this.markers(markers);
    if (selection) this.band(selection, palette.accent, selection.endSec > selection.startSec ? 0.2 : 1);
    ctx.restore();
  }

  private x(timeSec: number): number {
    return this.plot.valToPos(timeSec, "x", true);
  }

  private y(lanes: number): number {
    return this.plot.valToPos(lanes, "y", true);
  }

  private columnX(column: number): number {
    const { startSec, endSec, columnCount } = this.page;
    return this.x(startSec + (column * (endSec - startSec)) / columnCount);
  }

  private fill(colour: string, alpha: number, ...rectangle: [number, number, number, number]): void {
    Object.assign(this.ctx, { fillStyle: colour, globalAlpha: alpha });
    this.ctx.fillRect(...rectangle);
    this.ctx.globalAlpha = 1;
  }

  private band({ startSec, endSec }: TimeRange, colour: string, alpha = 1): void {
    const { top, height } = this.plot.bbox;
    const left = Math.round(this.x(startSec));
    this.fill(colour, alpha, left, top, Math.max(devicePixelRatio, Math.round(this.x(endSec)) - left), height);
  }

  private markedSpan({ label, timeSec, durationSec }: ShownMarker): void {
    const isBad = label.startsWith("BAD");
    this.band(
      { startSec: timeSec, endSec: timeSec + durationSec },
      this.palette[isBad ? "danger" : "accent"],
      isBad ? 0.16 : 0.07,
    );
  }

  /** A poor signal tints its lane. Poor contact, which the headset reports, is a bar along the lane's foot. */
  private quality(): void {
    const { poorShare, contact, columnCount, startSec, endSec } = this.page;
    const contactColumns = Math.ceil(((contact?.stepSec ?? 0) * columnCount) / (endSec - startSec));
    for (const [row, { label, top, height }] of this.lanes.eeg.entries()) {
      const [upper, lower] = [Math.round(this.y(top)), Math.round(this.y(top + height))];
      const contactRow = contact?.names.indexOf(label) ?? -1;
      for (let column = 0; column < columnCount; column++) {
        const share = poorShare[row * columnCount + column];
        const isLoose =
          contactRow >= 0 && (contact as Envelope).low[contactRow * columnCount + column] <= POOR_CONTACT_GRADE;
        if (share === 0 && !isLoose) continue;
        const [left, right, reach] = [0, 1, contactColumns].map((step) => Math.round(this.columnX(column + step)));
        this.fill(this.palette["warning-soft"], share, left, upper, right - left, lower - upper - 3 * devicePixelRatio);
        if (isLoose)
          this.fill(this.palette.warning, 1, left, lower - 3 * devicePixelRatio, reach - left, 2 * devicePixelRatio);
      }
    }
  }

  /** A line through each column's extremes, broken where values are missing. */
  private trace(envelope: Envelope, row: number, colour: string, yOf: (value: number) => number, width = 1): void {
    const { ctx } = this;
    const { columnCount, startSec, endSec } = this.page;
    const [lows, highs] = [rowOf(envelope.low, row, columnCount), rowOf(envelope.high, row, columnCount)];
    const reach = 1 + (1.5 * envelope.stepSec * columnCount) / (endSec - startSec);
    let [lastColumn, lastValue] = [Number.NEGATIVE_INFINITY, 0];
    ctx.beginPath();
    for (let column = 0; column < columnCount; column++) {
      const [low, high] = [lows[column], highs[column]];
      if (Number.isNaN(low)) continue;
      const [near, far] = Math.abs(low - lastValue) < Math.abs(high - lastValue) ? [low, high] : [high, low];
      const x = this.columnX(column + 0.5);
      if (column - lastColumn > reach) ctx.moveTo(x - width, yOf(near));
      ctx.lineTo(x, yOf(near));
      if (far !== near) ctx.lineTo(x, yOf(far));
      [lastColumn, lastValue] = [column, far];
    }
    Object.assign(ctx, { strokeStyle: colour, lineWidth: width });
    ctx.stroke();
  }

  private eeg(envelope: Envelope, laneUv: number, colour: string): void {
    for (const [row, { top, height }] of this.lanes.eeg.entries()) {
      const level = levelOf(envelope, row, this.page.columnCount);
      const [middle, pixels] = [this.y(top + height / 2), this.y(top + height) - this.y(top)];
      this.trace(
        envelope,
        row,
        colour,
        (value) => middle - pixels * clamp((value - level) / laneUv, -OVERSHOOT_LANES, OVERSHOOT_LANES),
      );
    }
  }

  private sideLane(
    lane: Lane,
    envelope: Envelope,
    shareOf: (row: number) => (value: number) => number,
    width: number,
  ): void {
    const { bbox } = this.plot;
    const [upper, lower] = [this.y(lane.top), this.y(lane.top + lane.height)];
    this.fill(this.palette.line, 1, bbox.left, Math.round(upper), bbox.width, devicePixelRatio);
    let labelX = bbox.left + 4;
    for (const [row, name] of envelope.names.entries()) {
      const [colour, share] = [this.palette[SERIES_COLOURS[row]], shareOf(row)];
      this.trace(
        envelope,
        row,
        colour,
        (value) => lower - 2 - (lower - upper - LABEL_PIXELS * devicePixelRatio) * clamp(share(value), 0, 1),
        width,
      );
      this.ctx.fillStyle = colour;
      this.ctx.fillText(name, labelX, upper + 3 * devicePixelRatio);
      labelX += this.ctx.measureText(name).width + 8 * devicePixelRatio;
    }
  }

  private motion(): void {
    const { motion, columnCount } = this.page;
    if (!motion || !this.lanes.motion) return;
    const levels = motion.names.map((_, row) => levelOf(motion, row, columnCount));
    const swings = [motion.low, motion.high].flatMap((values) => [
      values.reduce(
        (most, value, at) => Math.max(most, Math.abs(value - levels[Math.floor(at / columnCount)]) || 0),
        0,
      ),
    ]);
    // A still head must look still, so the scale never closes in on the sensor's noise.
    const reach = Math.max(motion.names[0]?.startsWith("acc") ? 0.2 : 20, ...swings);
    this.sideLane(this.lanes.motion, motion, (row) => (value) => 0.5 + (value - levels[row]) / (2 * reach), 1);
    this.caption(
      this.lanes.motion,
      `±${Number(reach.toPrecision(2))}${motion.names[0]?.startsWith("acc") ? " g" : ""}`,
    );
  }

  private predictions(): void {
    const { predictions } = this.page;
    if (!predictions || !this.lanes.predictions) return;
    const [low, high] = predictions.scale;
    this.sideLane(
      this.lanes.predictions,
      predictions,
      () => (value) => (value - low) / (high - low),
      2 * devicePixelRatio,
    );
    this.caption(this.lanes.predictions, `${low} to ${high}, as shown live`);
  }

  private caption({ top }: Lane, text: string): void {
    const { ctx, plot } = this;
    ctx.fillStyle = this.palette["text-muted"];
    ctx.fillText(
      text,
      plot.bbox.left + plot.bbox.width - ctx.measureText(text).width - 4,
      this.y(top) + 3 * devicePixelRatio,
    );
  }

  /** A label is cut short by the next marker. */
  private markers(markers: readonly ShownMarker[]): void {
    const { ctx, plot } = this;
    const visible = markers.filter(({ timeSec, durationSec }) => this.x(timeSec + durationSec) >= plot.bbox.left);
    const isCrowded = visible.length * CROWDED_PIXELS * devicePixelRatio > plot.bbox.width;
    const length = isCrowded ? this.y(this.lanes.eeg[0].top) - plot.bbox.top : plot.bbox.height;
    for (const [index, { label, timeSec }] of visible.entries()) {
      const colour = this.palette[label.startsWith("BAD") ? "danger" : "accent"];
      this.fill(colour, 0.7, Math.round(this.x(timeSec)), plot.bbox.top, devicePixelRatio, length);
      const left = Math.max(this.x(timeSec), plot.bbox.left) + 4 * devicePixelRatio;
      const room = index + 1 < visible.length ? this.x(visible[index + 1].timeSec) - left - 4 : plot.bbox.width;
      const fitting = Math.floor((label.length * room) / ctx.measureText(label).width);
      ctx.fillStyle = colour;
      if (fitting > 2)
        ctx.fillText(fitting < label.length ? `${label.slice(0, fitting - 1)}…` : label, left, plot.bbox.top + 2);
    }
  }

  private scaleBar(laneUv: number): void {
    const { top, height } = this.lanes.eeg[this.lanes.eeg.length - 1];
    const [upper, lower] = [this.y(top), this.y(top + height)];
    const left = this.plot.bbox.left + this.plot.bbox.width + 5 * devicePixelRatio;
    this.fill(this.palette.text, 1, left, upper, 2 * devicePixelRatio, lower - upper);
    this.ctx.fillText(String(laneUv), left + 5 * devicePixelRatio, (upper + lower) / 2 - 12 * devicePixelRatio);
    this.ctx.fillText("µV", left + 5 * devicePixelRatio, (upper + lower) / 2);
  }
}
