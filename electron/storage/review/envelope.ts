import type { Envelope } from "../../../shared/contract/areas/review.ts";
import type { SampleBlock } from "../../../shared/core/stream.ts";

/** Equal columns of time. */
export type Grid = { readonly startSec: number; readonly columnSec: number; readonly columnCount: number };

type Samples = Pick<SampleBlock, "timeSec" | "periodSec" | "sampleCount">;

export const columnAt = ({ startSec, columnSec }: Grid, timeSec: number): number =>
  Math.floor((timeSec - startSec) / columnSec + 1e-9);

/** The extremes of some rows of values in each column of a grid. Unlike thinning or averaging, it loses no spike. */
export class Extremes {
  readonly low: Float32Array;
  readonly high: Float32Array;

  constructor(
    readonly grid: Grid,
    rowCount: number,
  ) {
    this.low = new Float32Array(rowCount * grid.columnCount).fill(Number.POSITIVE_INFINITY);
    this.high = new Float32Array(rowCount * grid.columnCount).fill(Number.NEGATIVE_INFINITY);
  }

  add(row: number, column: number, low: number, high: number): void {
    if (column < 0 || column >= this.grid.columnCount) return;
    const at = row * this.grid.columnCount + column;
    if (low < this.low[at]) this.low[at] = low;
    if (high > this.high[at]) this.high[at] = high;
  }

  /** `channels` names the block's channel for each row. */
  addBlock(block: Samples & { readonly values: Float32Array }, channels: readonly number[]): void {
    const { timeSec, periodSec, sampleCount, values } = block;
    for (let start = 0, end = 1; start < sampleCount; start = end++) {
      const column = columnAt(this.grid, timeSec + start * periodSec);
      while (end < sampleCount && columnAt(this.grid, timeSec + end * periodSec) === column) end++;
      if (column < 0 || column >= this.grid.columnCount) continue;
      for (let row = 0; row < channels.length; row++) {
        const at = row * this.grid.columnCount + column;
        let [low, high] = [this.low[at], this.high[at]];
        for (let index = channels[row] * sampleCount + start, stop = index + end - start; index < stop; index++) {
          if (values[index] < low) low = values[index];
          if (values[index] > high) high = values[index];
        }
        this.low[at] = low;
        this.high[at] = high;
      }
    }
  }

  envelope(names: readonly string[], stepSec: number): Envelope {
    const known = (value: number): number => (Number.isFinite(value) ? value : Number.NaN);
    return { names, stepSec, low: this.low.map(known), high: this.high.map(known) };
  }
}

const TILE_COLUMN_COUNT = 1024;

/**
 * The extremes of a whole stream at a fixed resolution. A tile is created when a sample falls in it, so a long gap
 * takes no memory.
 */
export class Overview {
  private readonly tiles = new Map<number, Extremes>();
  private readonly tileSec: number;

  constructor(
    readonly channels: readonly number[],
    readonly columnSec: number,
  ) {
    this.tileSec = TILE_COLUMN_COUNT * columnSec;
  }

  add(block: SampleBlock): void {
    const tileOf = (sample: number): number =>
      Math.floor((block.timeSec + sample * block.periodSec) / this.tileSec + 1e-9 / TILE_COLUMN_COUNT);
    const [first, last] = [tileOf(0), tileOf(block.sampleCount - 1)];
    for (let number = first; number <= Math.min(last, first + block.sampleCount); number++) {
      this.tile(number).addBlock(block, this.channels);
    }
  }

  drawOn(target: Extremes): void {
    const { startSec, columnSec, columnCount } = target.grid;
    for (const { grid, low, high } of this.tiles.values()) {
      if (grid.startSec + this.tileSec < startSec || grid.startSec > startSec + columnCount * columnSec) continue;
      for (let own = 0; own < TILE_COLUMN_COUNT; own++) {
        const column = columnAt(target.grid, grid.startSec + own * this.columnSec);
        for (let row = 0, at = own; row < this.channels.length; row++, at += TILE_COLUMN_COUNT) {
          target.add(row, column, low[at], high[at]);
        }
      }
    }
  }

  private tile(number: number): Extremes {
    let tile = this.tiles.get(number);
    if (!tile) {
      const grid = { startSec: number * this.tileSec, columnSec: this.columnSec, columnCount: TILE_COLUMN_COUNT };
      tile = new Extremes(grid, this.channels.length);
      this.tiles.set(number, tile);
    }
    return tile;
  }
}
