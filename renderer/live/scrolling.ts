// Plots whose right edge is now.
import type uPlot from "uplot";
import { create } from "zustand";
import { clamp } from "../../shared/core/numbers.ts";
import { hostTimeSec } from "../connection/clock.ts";
import { themedAxis } from "../ui/chart.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";

const LABEL_WIDTH_PX = 46;

type TraceView = { readonly trace: "raw" | "cleaned"; readonly rowUv: number; readonly spanSec: number };

/** How the traces are shown. The EEG's scale is never automatic, because that would hide a dead channel. */
export const useTraceView = create<TraceView>(() => ({ trace: "cleaned", rowUv: 100, spanSec: 10 }));

/** While a source is open the edge follows the clock, so that a stalled trace slides away instead of looking alive. */
export function rightEdgeSec(running: boolean): number {
  const lastSec = traces.get("eeg")?.endSec;
  return running ? Math.max(hostTimeSec(), lastSec ?? 0) : (lastSec ?? 0);
}

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const REDUCED_MOTION_STEP_MS = 500;

/**
 * Calls `draw` before each frame, or at most every `leastIntervalMs`. Returns a function that stops the calls.
 * Where the system asks for reduced motion, plots move in steps instead of gliding.
 */
export function eachFrame(draw: () => void, leastIntervalMs = 0): () => void {
  let drawnMs = Number.NEGATIVE_INFINITY;
  let request = requestAnimationFrame(function frame(nowMs) {
    request = requestAnimationFrame(frame);
    if (nowMs - drawnMs < Math.max(leastIntervalMs, reducedMotion.matches ? REDUCED_MOTION_STEP_MS : 0)) return;
    drawnMs = nowMs;
    draw();
  });
  return () => cancelAnimationFrame(request);
}

export const pastScale = (spanSec: number): uPlot.Scale => ({ time: false, range: () => [-spanSec, 0] });

export const pastAxis = (palette: Palette): uPlot.Axis =>
  themedAxis(palette, {
    size: 20,
    incrs: [0.5, 1, 2, 5, 10, 30, 60],
    values: (_plot, ticks) => ticks.map((sec) => (sec === 0 ? "now" : `−${-sec} s`)),
  });

/** The time grid without its labels, for a plot under the EEG. */
export const gridOnlyAxis = (palette: Palette): uPlot.Axis => ({ ...pastAxis(palette), size: 0, values: () => [] });

/**
 * Joins a series' points, and leaves a gap at each null or NaN. It assumes linear scales. It draws on the canvas itself,
 * because a new `Path2D` for each series and frame makes the garbage collector stall the window every few seconds.
 */
function drawLines(plot: uPlot, series: number, colour: string): null {
  const { ctx, bbox } = plot;
  const [x0, y0] = [plot.valToPos(0, "x", true), plot.valToPos(0, "y", true)];
  const [xStep, yStep] = [plot.valToPos(1, "x", true) - x0, plot.valToPos(1, "y", true) - y0];
  const [xs, ys] = [plot.data[0], plot.data[series]];
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.beginPath();
  let startsLine = true;
  for (let index = 0; index < ys.length; index++) {
    const y = ys[index] ?? Number.NaN;
    if (!Number.isNaN(y)) {
      if (startsLine) ctx.moveTo(x0 + xStep * xs[index], y0 + yStep * y);
      else ctx.lineTo(x0 + xStep * xs[index], y0 + yStep * y);
    }
    startsLine = Number.isNaN(y);
  }
  ctx.strokeStyle = colour;
  ctx.lineWidth = 1;
  ctx.stroke();
  ctx.restore();
  return null;
}

/** One device pixel wide, which a computer without a graphics processor draws many times faster than wider lines. */
export const hairline = (stroke: string): uPlot.Series => ({
  stroke,
  width: 1 / devicePixelRatio,
  paths: (plot, series) => drawLines(plot, series, stroke),
  points: { show: false },
  pxAlign: 0,
  auto: false,
});

/** Centres a trace on its mean in a row that is one unit high. The trace is clipped half a row beyond each edge. */
export function centreInRow(column: Float64Array, centre: number, unitsPerRow: number): Float64Array {
  let total = 0;
  let count = 0;
  for (let index = 0; index < column.length; index++) {
    if (Number.isNaN(column[index])) continue;
    total += column[index];
    count++;
  }
  for (let index = 0; index < column.length; index++) {
    column[index] = centre + clamp((column[index] - total / count) / unitsPerRow, -1, 1);
  }
  return column;
}

/** Rows from the top down, each labelled at its middle. */
export const rowScale = (rowCount: number): uPlot.Scale => ({ range: () => [0.3 - rowCount, 0.7] });

export const rowAxis = (palette: Palette, labels: readonly string[]): uPlot.Axis =>
  themedAxis(palette, {
    size: LABEL_WIDTH_PX,
    stroke: palette.text,
    grid: { show: false },
    splits: () => labels.map((_, row) => -row),
    values: () => [...labels],
  });
