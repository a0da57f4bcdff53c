import { type ReactNode, useEffect, useRef } from "react";
import { scalpPoint } from "../../shared/core/positions.ts";
import { type Palette, usePalette } from "../ui/palette.ts";

const SIZE_PX = 112;
const CELL_PX = 2;
/** The head's outline, in the units of `scalpPoint`, and its share of the canvas. */
const HEAD_RADIUS = 1.2;
const HEAD_PX = 0.45 * SIZE_PX;
/** Rounds off the peak at each electrode. */
const SOFTENING = 0.06;

type Site = { readonly x: number; readonly y: number; readonly weight: number };

/** A pattern over the scalp, seen from above with the nose up: orange for one sign, blue for the other. */
export function ScalpMap({
  channels,
  pattern,
  label,
}: {
  channels: readonly string[];
  pattern: readonly number[];
  label: string;
}): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const palette = usePalette();
  useEffect(() => {
    const context = canvas.current?.getContext("2d");
    // A component's sign is arbitrary, so its strongest electrode is drawn as positive.
    const peak = pattern.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const sites = channels.flatMap((name, channel) => {
      const point = scalpPoint(name);
      return point ? { ...point, weight: pattern[channel] / peak } : [];
    });
    if (context) draw(context, sites, palette);
  }, [channels, pattern, palette]);
  return <canvas ref={canvas} width={SIZE_PX} height={SIZE_PX} role="img" aria-label={label} />;
}

/** Inverse-distance weighting, which never overshoots where there are no electrodes. */
function valueAt(sites: readonly Site[], x: number, y: number): number {
  let total = 0;
  let nearness = 0;
  for (const site of sites) {
    const pull = ((site.x - x) ** 2 + (site.y - y) ** 2 + SOFTENING) ** -2;
    total += pull * site.weight;
    nearness += pull;
  }
  return nearness > 0 ? total / nearness : 0;
}

function draw(context: CanvasRenderingContext2D, sites: readonly Site[], palette: Palette): void {
  const scale = HEAD_PX / HEAD_RADIUS;
  const head = new Path2D();
  head.arc(0, 0, HEAD_PX, 0, 2 * Math.PI);
  context.reset();
  context.translate(SIZE_PX / 2, SIZE_PX / 2 + 3);
  context.save();
  context.clip(head);
  for (let x = -SIZE_PX / 2; x < SIZE_PX / 2; x += CELL_PX) {
    for (let y = -SIZE_PX / 2; y < SIZE_PX / 2; y += CELL_PX) {
      const value = valueAt(sites, (x + CELL_PX / 2) / scale, -(y + CELL_PX / 2) / scale);
      context.globalAlpha = Math.abs(value);
      context.fillStyle = value > 0 ? palette["series-2"] : palette["series-1"];
      context.fillRect(x, y, CELL_PX, CELL_PX);
    }
  }
  context.restore();
  context.strokeStyle = palette["line-strong"];
  context.lineWidth = 2;
  context.stroke(head);
  context.stroke(new Path2D(`M-7 ${-HEAD_PX} l7 -7 l7 7`));
  context.fillStyle = palette.text;
  for (const { x, y } of sites) context.fillRect(x * scale - 1, -y * scale - 1, 2, 2);
}
