import { kernel } from "../../core/kernel.ts";
import type { KernelRows } from "./kernel-rows.ts";
import { wasmBytes } from "./smo.wasm.ts";

const workspace = kernel<Record<"findPartner" | "applyStep", (...values: number[]) => void>>(wasmBytes);

/** Kernel rows kept in the set's own order. The late, long part of a fit moves among fewer variables than this. */
const SLOT_COUNT = 256;

/**
 * The variables that the solver still moves, packed so that its loops read memory in order. A variable's pull is the
 * objective's downhill slope along it. Variable i belongs to row i modulo the row count.
 */
export class ActiveSet {
  count = 0;
  /** The greatest pull on a variable that can rise, the place of that variable, and the least on one that can fall. */
  highest = 0;
  riser = 0;
  lowest = 0;
  readonly variables: Int32Array;
  private readonly rows: Int32Array;
  private readonly space: ReturnType<typeof workspace>;
  private readonly span: number;
  private readonly pulls: Float64Array;
  /** 0 where the variable can move that way and infinite where not, which spares the loops a branch. */
  private readonly riseBars: Float64Array;
  private readonly fallBars: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly result: Float64Array;
  private readonly slots: Float64Array;
  private readonly slotOwners = new Int32Array(SLOT_COUNT + 1);

  constructor(
    private readonly kernelRows: KernelRows,
    variableCount: number,
  ) {
    const length = variableCount + 2 - (variableCount % 2);
    this.span = 8 * length;
    this.space = workspace([4 * this.span, 24, (SLOT_COUNT + 1) * this.span]);
    const { buffer, addresses } = this.space;
    [this.pulls, this.riseBars, this.fallBars, this.diagonal] = [0, 1, 2, 3].map((part) =>
      new Float64Array(buffer, addresses[0] + part * this.span, length).fill(0),
    );
    this.result = new Float64Array(buffer, addresses[1], 3);
    this.slots = new Float64Array(buffer, addresses[2], (SLOT_COUNT + 1) * length);
    this.variables = new Int32Array(variableCount);
    this.rows = new Int32Array(variableCount);
  }

  /** Makes every variable active. Call `setFreedom` for each, then `findExtremes`. */
  reset(pulls: Float64Array): void {
    this.pulls.set(pulls);
    for (let place = 0; place < pulls.length; place++) {
      this.variables[place] = place;
      this.rows[place] = place % this.kernelRows.diagonal.length;
      this.diagonal[place] = this.kernelRows.diagonal[this.rows[place]];
    }
    this.resize(pulls.length);
  }

  setFreedom(place: number, canRise: boolean, canFall: boolean): void {
    this.riseBars[place] = canRise ? 0 : Infinity;
    this.fallBars[place] = canFall ? 0 : Infinity;
  }

  /** Sets aside the variables that are pulled firmly against a bound, if they are enough to repay the repacking. */
  shrink(): void {
    const { pulls, riseBars, fallBars, highest, lowest } = this;
    const kept: number[] = [];
    for (let place = 0; place < this.count; place++) {
      if (pulls[place] - riseBars[place] >= lowest || pulls[place] + fallBars[place] <= highest) kept.push(place);
    }
    if (kept.length > 0.9 * this.count) return;
    for (const values of [this.variables, this.rows, pulls, riseBars, fallBars, this.diagonal]) {
      for (let place = 0; place < kept.length; place++) values[place] = values[kept[place]];
    }
    this.riser = kept.indexOf(this.riser);
    this.resize(kept.length);
  }

  /** The variable that gains most by falling as the riser rises, and how far they would move if unbounded. */
  partner(): { place: number; length: number } {
    const { space, result, riser, highest } = this;
    const [state, resultAt] = [space.addresses[0], space.addresses[1]];
    space.functions.findPartner(
      state,
      this.span,
      this.count,
      this.rowAt(riser),
      highest,
      this.diagonal[riser],
      resultAt,
    );
    return { place: result[1] | 0, length: result[0] / (highest - this.pulls[result[1] | 0]) };
  }

  /** Follows a step of the riser up and of `faller` down. */
  step(faller: number, length: number): void {
    const sharesSlot = faller % SLOT_COUNT === this.riser % SLOT_COUNT;
    this.update(this.rowAt(this.riser), sharesSlot ? this.rowAt(faller, SLOT_COUNT) : this.rowAt(faller), length);
  }

  /** Finds the extreme pulls afresh. */
  findExtremes(): void {
    this.update(this.diagonal.byteOffset, this.diagonal.byteOffset, 0);
  }

  private update(riserRow: number, fallerRow: number, length: number): void {
    const { functions, addresses } = this.space;
    functions.applyStep(addresses[0], this.span, this.count, riserRow, fallerRow, length, addresses[1]);
    this.highest = this.result[0];
    this.riser = this.result[1] | 0;
    this.lowest = this.result[2];
  }

  private resize(count: number): void {
    this.count = count;
    this.setFreedom(count, false, false);
    this.slotOwners.fill(-1);
  }

  /** The address of a variable's kernel values against the active variables. */
  private rowAt(place: number, slot = place % SLOT_COUNT): number {
    const { slots, rows, count } = this;
    const start = slot * (count + (count % 2));
    if (this.slotOwners[slot] !== place) {
      const values = this.kernelRows.row(rows[place]);
      if (count === this.variables.length)
        for (let at = 0; at < count; at += values.length) slots.set(values, start + at);
      else for (let other = 0; other < count; other++) slots[start + other] = values[rows[other]];
      if (count % 2 === 1) slots[start + count] = 0;
      this.slotOwners[slot] = place;
    }
    return slots.byteOffset + 8 * start;
  }
}
