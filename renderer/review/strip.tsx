import { type PointerEvent, type ReactNode, useEffect, useRef } from "react";
import type { Outline, ShownMarker } from "../../shared/contract/areas/review.ts";
import { usePalette } from "../ui/palette.ts";
import { centreOn, formatTime, onViewKey, useView } from "./view.ts";

/** The scroll bar: an overview of the whole recording that shows where the page lies. */
export function Strip({ outline, added }: { outline?: Outline; added: readonly ShownMarker[] }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const palette = usePalette();
  const { startSec, spanSec, lengthSec } = useView();
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const [width, height] = [element.clientWidth, element.clientHeight].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    const ctx = Object.assign(element, { width, height }).getContext("2d") as CanvasRenderingContext2D;
    const bar = (colour: string, fromSec: number, forSec: number, topShare = 0, heightShare = 1, least = 1): void => {
      const [left, wide] = [fromSec, forSec].map((seconds) => (seconds / Math.max(lengthSec, spanSec)) * width);
      ctx.fillStyle = colour;
      ctx.fillRect(
        Math.floor(left),
        topShare * height,
        Math.max(Math.ceil(wide), least * devicePixelRatio),
        heightShare * height,
      );
    };
    const partSec = lengthSec / (outline?.poorShare.length ?? 1);
    for (const [part, share] of outline?.poorShare.entries() ?? []) {
      bar(palette.warning, part * partSec, partSec, 1 - share * 0.6, share * 0.6);
    }
    for (const gap of outline?.gaps ?? [])
      bar(palette["line-strong"], gap.startSec, gap.endSec - gap.startSec, 0.4, 0.6);
    for (const { label, timeSec, durationSec } of [...(outline?.markers ?? []), ...added]) {
      bar(palette[label.startsWith("BAD") ? "danger" : "accent"], timeSec, durationSec, 0, 0.3);
    }
    for (const edge of [0, 0.94]) bar(palette.accent, startSec, spanSec, edge, 0.06, 4);
    for (const edgeSec of [startSec, startSec + spanSec]) bar(palette.accent, edgeSec, 0);
    ctx.globalAlpha = 0.15;
    bar(palette.accent, startSec, spanSec, 0, 1, 4);
  }, [outline, added, palette, startSec, spanSec, lengthSec]);
  function follow(event: PointerEvent<HTMLCanvasElement>): void {
    if (event.buttons !== 1) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const { left, width } = event.currentTarget.getBoundingClientRect();
    centreOn(((event.clientX - left) / width) * lengthSec);
  }
  return (
    <canvas
      ref={canvas}
      className="review-strip"
      role="slider"
      tabIndex={0}
      aria-label="Place in the recording"
      aria-valuemin={0}
      aria-valuemax={Math.ceil(lengthSec)}
      aria-valuenow={startSec}
      aria-valuetext={formatTime(startSec, 1)}
      onPointerDown={follow}
      onPointerMove={follow}
      onKeyDown={onViewKey}
    />
  );
}
