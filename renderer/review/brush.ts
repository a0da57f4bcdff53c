import type uPlot from "uplot";
import type { Envelope, Page } from "../../shared/contract/areas/review.ts";
import { median } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";

const rowOf = (values: Float32Array, row: number, count: number): Float32Array =>
  values.subarray(row * count, (row + 1) * count);

/** A channel's median level. Subtracting it removes the offset, and a spike does not move it. */
export function levelOf({ low, high }: Envelope, row: number, columnCount: number): number {
  const highs = rowOf(high, row, columnCount);
  return median(
    rowOf(low, row, columnCount)
      .map((value, column) => (value + highs[column]) / 2)
      .filter(Number.isFinite),
  );
}

/** The strokes that a page is drawn with, placed by time, column and row. */
export class Brush {
  private readonly ctx: CanvasRenderingContext2D;

  constructor(
    private readonly plot: uPlot,
    private readonly page: Page,
  ) {
    this.ctx = plot.ctx;
  }

  x(timeSec: number): number {
    return this.plot.valToPos(timeSec, "x", true);
  }

  y(rows: number): number {
    return this.plot.valToPos(rows, "y", true);
  }

  columnX(column: number): number {
    const { startSec, endSec, columnCount } = this.page;
    return this.x(startSec + (column * (endSec - startSec)) / columnCount);
  }

  fill(colour: string, alpha: number, ...rectangle: [number, number, number, number]): void {
    Object.assign(this.ctx, { fillStyle: colour, globalAlpha: alpha });
    this.ctx.fillRect(...rectangle);
    this.ctx.globalAlpha = 1;
  }

  band({ startSec, endSec }: TimeRange, colour: string, alpha = 1): void {
    const { top, height } = this.plot.bbox;
    const left = Math.round(this.x(startSec));
    this.fill(colour, alpha, left, top, Math.max(devicePixelRatio, Math.round(this.x(endSec)) - left), height);
  }

  /** A line through each column's extremes, broken where values are missing. */
  trace(envelope: Envelope, row: number, colour: string, yOf: (value: number) => number, width = 1): void {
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
}
