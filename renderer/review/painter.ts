import type uPlot from "uplot";
import type { Envelope, Page, ShownMarker } from "../../shared/contract/areas/review.ts";
import { clamp } from "../../shared/core/numbers.ts";
import { CHART_FONT } from "../ui/chart.tsx";
import type { Palette } from "../ui/palette.ts";
import { Brush, levelOf } from "./brush.ts";
import { allRows, type Row, type Rows } from "./rows.ts";
import type { View } from "./view.ts";

/** A trace may run this many rows into its neighbours before it is cut off. */
const OVERSHOOT_ROWS = 2.5;
const LABEL_PIXELS = 18;
/** Markers closer than this on average are drawn as ticks, so that they hide no spike. */
const CROWDED_PIXELS = 25;
const POOR_CONTACT_GRADE = 1;

const SERIES_COLOURS = ["series-1", "series-2", "series-3", "series-4", "series-5"] as const;

/** Draws one page on a plot whose own series are empty. The page may lag behind the view, and then slides with it. */
export class Painter {
  private readonly ctx: CanvasRenderingContext2D;
  private readonly brush: Brush;

  constructor(
    private readonly plot: uPlot,
    private readonly palette: Palette,
    private readonly rows: Rows,
    private readonly page: Page,
  ) {
    this.ctx = plot.ctx;
    this.brush = new Brush(plot, page);
  }

  paint({ rowUv, trace, selection }: View, added: readonly ShownMarker[]): void {
    const { ctx, page, palette, plot } = this;
    const markers = [...page.markers, ...added].sort((a, b) => a.timeSec - b.timeSec);
    ctx.save();
    ctx.font = CHART_FONT.replace(/^\d+/, (size) => String(Number(size) * devicePixelRatio));
    Object.assign(ctx, { textAlign: "left", textBaseline: "top", lineJoin: "bevel" });
    if (this.rows.eeg.length > 0) this.scaleBar(rowUv);
    ctx.beginPath();
    ctx.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
    ctx.clip();
    this.quality();
    for (const span of page.rejected) this.brush.band(span, palette["danger-soft"]);
    for (const marker of markers.filter(({ durationSec }) => durationSec > 0)) this.markedSpan(marker);
    for (const gap of page.gaps) this.brush.band(gap, palette["line-strong"], 0.45);
    const cleaned = trace === "raw" ? undefined : page.cleaned;
    if (!cleaned || trace === "both") this.eeg(page.raw, rowUv, cleaned ? palette["series-2"] : palette.trace);
    if (cleaned) this.eeg(cleaned, rowUv, palette.trace);
    this.others();
    this.motion();
    this.predictions();
    this.markers(markers);
    if (selection) this.brush.band(selection, palette.accent, selection.endSec > selection.startSec ? 0.2 : 1);
    ctx.restore();
  }

  private markedSpan({ label, timeSec, durationSec }: ShownMarker): void {
    const isBad = label.startsWith("BAD");
    this.brush.band(
      { startSec: timeSec, endSec: timeSec + durationSec },
      this.palette[isBad ? "danger" : "accent"],
      isBad ? 0.16 : 0.07,
    );
  }

  /** A poor signal tints its row. Poor contact, which the headset reports, is a bar along the row's foot. */
  private quality(): void {
    const { poorShare, contact, columnCount, startSec, endSec } = this.page;
    const contactColumns = Math.ceil(((contact?.stepSec ?? 0) * columnCount) / (endSec - startSec));
    for (const [row, { label, top, height }] of this.rows.eeg.entries()) {
      const [upper, lower] = [Math.round(this.brush.y(top)), Math.round(this.brush.y(top + height))];
      const contactRow = contact?.names.indexOf(label) ?? -1;
      for (let column = 0; column < columnCount; column++) {
        const share = poorShare[row * columnCount + column];
        const isLoose =
          contactRow >= 0 && (contact as Envelope).low[contactRow * columnCount + column] <= POOR_CONTACT_GRADE;
        if (share === 0 && !isLoose) continue;
        const [left, right, reach] = [0, 1, contactColumns].map((step) =>
          Math.round(this.brush.columnX(column + step)),
        );
        this.brush.fill(
          this.palette["warning-soft"],
          share,
          left,
          upper,
          right - left,
          lower - upper - 3 * devicePixelRatio,
        );
        if (isLoose)
          this.brush.fill(
            this.palette.warning,
            1,
            left,
            lower - 3 * devicePixelRatio,
            reach - left,
            2 * devicePixelRatio,
          );
      }
    }
  }

  private eeg(envelope: Envelope, rowUv: number, colour: string): void {
    for (const [row, { top, height }] of this.rows.eeg.entries()) {
      const level = levelOf(envelope, row, this.page.columnCount);
      const [middle, pixels] = [this.brush.y(top + height / 2), this.brush.y(top + height) - this.brush.y(top)];
      this.brush.trace(
        envelope,
        row,
        colour,
        (value) => middle - pixels * clamp((value - level) / rowUv, -OVERSHOOT_ROWS, OVERSHOOT_ROWS),
      );
    }
  }

  private sideRow(
    row: Row,
    envelope: Envelope,
    shareOf: (row: number) => (value: number) => number,
    width: number,
  ): void {
    const { bbox } = this.plot;
    const [upper, lower] = [this.brush.y(row.top), this.brush.y(row.top + row.height)];
    this.brush.fill(this.palette.line, 1, bbox.left, Math.round(upper), bbox.width, devicePixelRatio);
    let labelX = bbox.left + 4;
    for (const [row, name] of envelope.names.entries()) {
      const [colour, share] = [this.palette[SERIES_COLOURS[row]], shareOf(row)];
      this.brush.trace(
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

  /** Each further channel fills its own row, whose caption gives the values at the bottom and the top. */
  private others(): void {
    const { bbox } = this.plot;
    const { columnCount } = this.page;
    for (const [stream, envelope] of this.page.others.entries()) {
      for (const [channel, row] of (this.rows.others[stream] ?? []).entries()) {
        const [upper, lower] = [this.brush.y(row.top), this.brush.y(row.top + row.height)];
        this.brush.fill(this.palette.line, 1, bbox.left, Math.round(upper), bbox.width, devicePixelRatio);
        const [lows, highs] = [envelope.low, envelope.high].map((values) =>
          values.subarray(channel * columnCount, (channel + 1) * columnCount).filter(Number.isFinite),
        );
        const [low, high] = [Math.min(...lows), Math.max(...highs)];
        const hasCaption = lower - upper > 1.5 * LABEL_PIXELS * devicePixelRatio;
        const pixels = lower - upper - (hasCaption ? LABEL_PIXELS * devicePixelRatio : 4);
        const yOf = (value: number): number => lower - 2 - pixels * (high > low ? (value - low) / (high - low) : 0.5);
        this.brush.trace(envelope, channel, this.palette["series-1"], yOf, devicePixelRatio);
        const range = [...new Set([low, high].map((value) => Number(value.toPrecision(4))))].join(" to ");
        if (hasCaption)
          this.caption(row, lows.length > 0 ? `${range} ${row.unit.replace(/^u(?=[VS]$)/, "µ")}` : "no samples");
      }
    }
  }

  private motion(): void {
    const { motion, columnCount } = this.page;
    if (!motion || !this.rows.motion) return;
    const levels = motion.names.map((_, row) => levelOf(motion, row, columnCount));
    const swings = [motion.low, motion.high].map((values) =>
      values.reduce(
        (most, value, at) => Math.max(most, Math.abs(value - levels[Math.floor(at / columnCount)]) || 0),
        0,
      ),
    );
    const isAcceleration = motion.names[0]?.startsWith("acc");
    // The scale has a minimum, so that the sensor's noise does not look like movement.
    const reach = Math.max(isAcceleration ? 0.2 : 20, ...swings);
    this.sideRow(this.rows.motion, motion, (row) => (value) => 0.5 + (value - levels[row]) / (2 * reach), 1);
    this.caption(this.rows.motion, `±${Number(reach.toPrecision(2))}${isAcceleration ? " g" : ""}`);
  }

  private predictions(): void {
    const { predictions } = this.page;
    if (!predictions || !this.rows.predictions) return;
    const [low, high] = predictions.scale;
    this.sideRow(
      this.rows.predictions,
      predictions,
      () => (value) => (value - low) / (high - low),
      2 * devicePixelRatio,
    );
    this.caption(this.rows.predictions, `${low} to ${high}, as shown live`);
  }

  private caption({ top }: Row, text: string): void {
    const { ctx, plot } = this;
    ctx.fillStyle = this.palette["text-muted"];
    ctx.fillText(
      text,
      plot.bbox.left + plot.bbox.width - ctx.measureText(text).width - 4,
      this.brush.y(top) + 3 * devicePixelRatio,
    );
  }

  /** A label is cut short by the next marker. */
  private markers(markers: readonly ShownMarker[]): void {
    const { ctx, plot } = this;
    const visible = markers.filter(({ timeSec, durationSec }) => this.brush.x(timeSec + durationSec) >= plot.bbox.left);
    const isCrowded = visible.length * CROWDED_PIXELS * devicePixelRatio > plot.bbox.width;
    const length = isCrowded ? this.brush.y(allRows(this.rows)[0].top) - plot.bbox.top : plot.bbox.height;
    for (const [index, { label, timeSec }] of visible.entries()) {
      const colour = this.palette[label.startsWith("BAD") ? "danger" : "accent"];
      this.brush.fill(colour, 0.7, Math.round(this.brush.x(timeSec)), plot.bbox.top, devicePixelRatio, length);
      const left = Math.max(this.brush.x(timeSec), plot.bbox.left) + 4 * devicePixelRatio;
      const room = index + 1 < visible.length ? this.brush.x(visible[index + 1].timeSec) - left - 4 : plot.bbox.width;
      const fitting = Math.floor((label.length * room) / ctx.measureText(label).width);
      ctx.fillStyle = colour;
      if (fitting > 2)
        ctx.fillText(fitting < label.length ? `${label.slice(0, fitting - 1)}…` : label, left, plot.bbox.top + 2);
    }
  }

  private scaleBar(rowUv: number): void {
    const { top, height } = this.rows.eeg[this.rows.eeg.length - 1];
    const [upper, lower] = [this.brush.y(top), this.brush.y(top + height)];
    const left = this.plot.bbox.left + this.plot.bbox.width + 5 * devicePixelRatio;
    this.brush.fill(this.palette.text, 1, left, upper, 2 * devicePixelRatio, lower - upper);
    this.ctx.fillText(String(rowUv), left + 5 * devicePixelRatio, (upper + lower) / 2 - 12 * devicePixelRatio);
    this.ctx.fillText("µV", left + 5 * devicePixelRatio, (upper + lower) / 2);
  }
}
