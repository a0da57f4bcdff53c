import type { KeyboardEvent } from "react";
import { create } from "zustand";
import { clamp } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";
import { formatClock } from "../ui/format.ts";

export type View = {
  readonly startSec: number;
  readonly spanSec: number;
  /** Of the recording, as far as it has been read. */
  readonly lengthSec: number;
  readonly rowUv: number;
  readonly trace: "raw" | "cleaned" | "both";
  /** A moment, if its ends are equal. */
  readonly selection: TimeRange | null;
};

export const SCALES_UV = [20, 50, 100, 200, 500, 1000, 5000];
export const OPENING_VIEW = { startSec: 0, spanSec: 10, lengthSec: 0, selection: null };
const SHORTEST_SPAN_SEC = 0.25;

export const useView = create<View>(() => ({ ...OPENING_VIEW, rowUv: 100, trace: "raw" }));

/** Keeps the view within the recording. */
export function show(startSec: number, wantedSpanSec: number = useView.getState().spanSec): void {
  const { lengthSec } = useView.getState();
  const spanSec = clamp(wantedSpanSec, SHORTEST_SPAN_SEC, Math.max(lengthSec, OPENING_VIEW.spanSec));
  useView.setState({ spanSec, startSec: clamp(startSec, 0, Math.max(0, lengthSec - spanSec)) });
}

export function scrollBy(pageShare: number): void {
  const { startSec, spanSec } = useView.getState();
  show(startSec + pageShare * spanSec);
}

/** The moment at `pageShare` of the width stays where it is. */
export function zoomBy(factor: number, pageShare = 0.5): void {
  const { startSec, spanSec: before } = useView.getState();
  show(startSec, before * factor);
  show(startSec + pageShare * (before - useView.getState().spanSec));
}

export const centreOn = (timeSec: number): void => show(timeSec - useView.getState().spanSec / 2);

function stepScale(steps: number): void {
  const index = SCALES_UV.indexOf(useView.getState().rowUv) + steps;
  useView.setState({ rowUv: SCALES_UV[clamp(index, 0, SCALES_UV.length - 1)] });
}

const VIEW_KEYS: Readonly<Record<string, (() => void) | undefined>> = {
  ArrowLeft: () => scrollBy(-0.2),
  ArrowRight: () => scrollBy(0.2),
  PageUp: () => scrollBy(-1),
  PageDown: () => scrollBy(1),
  Home: () => show(0),
  End: () => show(Number.POSITIVE_INFINITY),
  "+": () => zoomBy(0.5),
  "=": () => zoomBy(0.5),
  "-": () => zoomBy(2),
  ArrowUp: () => stepScale(-1),
  ArrowDown: () => stepScale(1),
  Escape: () => useView.setState({ selection: null }),
};

export function onViewKey(event: KeyboardEvent): void {
  const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : VIEW_KEYS[event.key];
  if (action) event.preventDefault();
  action?.();
}

/** `4:07.25`, with that many digits after the point. */
export function formatTime(timeSec: number, digitCount: number): string {
  const rounded = Math.abs(timeSec).toFixed(digitCount);
  return `${timeSec < 0 && Number(rounded) > 0 ? "−" : ""}${formatClock(Number(rounded))}${rounded.replace(/^\d+/, "")}`;
}
