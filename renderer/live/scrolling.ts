// Plots whose right edge is now.
import type uPlot from "uplot";
import { hostTimeSec } from "../connection/clock.ts";
import { themedAxis } from "../ui/chart.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";

const LABEL_WIDTH_PX = 46;

/** While a source is open the edge follows the clock, so that a stalled trace slides away instead of looking alive. */
export function rightEdgeSec(running: boolean): number {
  const lastSec = traces.get("raw")?.endSec;
  return running ? Math.max(hostTimeSec(), lastSec ?? 0) : (lastSec ?? 0);
}

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const REDUCED_MOTION_STEP_MS = 500;

/**
 * Calls `draw` before each frame, or at most every `leastIntervalMs`. Returns what stops it.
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

/** One device pixel wide, which a computer without a graphics processor draws many times faster than wider lines. */
export const hairline = (stroke: string): uPlot.Series => ({
  stroke,
  width: 1 / devicePixelRatio,
  points: { show: false },
  pxAlign: 0,
  auto: false,
});

/** Takes each column's mean away, then places it in a lane one unit high, which it may overrun by half at most. */
export function intoLane(column: (number | null)[], centre: number, unitsPerLane: number): (number | null)[] {
  let total = 0;
  let count = 0;
  for (const value of column) {
    if (value === null || Number.isNaN(value)) continue;
    total += value;
    count++;
  }
  for (let index = 0; index < column.length; index++) {
    const value = column[index];
    if (value === null) continue;
    const height = (value - total / count) / unitsPerLane;
    column[index] = Number.isNaN(height) ? null : centre + Math.max(-1, Math.min(1, height));
  }
  return column;
}

/** Lanes from the top down, each labelled at its middle. */
export const laneScale = (laneCount: number): uPlot.Scale => ({ range: () => [0.3 - laneCount, 0.7] });

export const laneAxis = (palette: Palette, labels: readonly string[]): uPlot.Axis =>
  themedAxis(palette, {
    size: LABEL_WIDTH_PX,
    stroke: palette.text,
    grid: { show: false },
    splits: () => labels.map((_, lane) => -lane),
    values: () => [...labels],
  });
