import { type ReactNode, useCallback, useEffect, useMemo, useRef } from "react";
import type uPlot from "uplot";
import type { Page, ShownMarker } from "../../shared/contract/areas/review.ts";
import { clamp } from "../../shared/core/numbers.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import type { Palette } from "../ui/palette.ts";
import { Painter } from "./painter.ts";
import { allRows, type Rows } from "./rows.ts";
import { formatTime, onViewKey, scrollBy, useView, zoomBy } from "./view.ts";

const TICK_STEPS_SEC = [
  0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400,
];
const LEAST_DRAG_PIXELS = 4;

type Props = {
  readonly rows: Rows;
  readonly page?: Page;
  readonly added: readonly ShownMarker[];
  onWidth(pixels: number): void;
};

/** The wheel scrolls, and zooms with Ctrl. A click picks a moment and a drag a span. */
function listen(plot: uPlot): () => void {
  const controller = new AbortController();
  const { signal } = controller;
  const shareAt = ({ clientX }: MouseEvent): number => {
    const { left, width } = plot.over.getBoundingClientRect();
    return clamp((clientX - left) / width, 0, 1);
  };
  const timeAt = (event: MouseEvent): number =>
    useView.getState().startSec + shareAt(event) * useView.getState().spanSec;
  let anchor: { timeSec: number; x: number } | undefined;
  const select = (event: PointerEvent): void => {
    if (!anchor) return;
    const timeSec = Math.abs(event.clientX - anchor.x) < LEAST_DRAG_PIXELS ? anchor.timeSec : timeAt(event);
    useView.setState({
      selection: { startSec: Math.min(timeSec, anchor.timeSec), endSec: Math.max(timeSec, anchor.timeSec) },
    });
  };
  const onDown = (event: PointerEvent): void => {
    anchor = { timeSec: timeAt(event), x: event.clientX };
    plot.over.setPointerCapture(event.pointerId);
    select(event);
  };
  const onUp = (): void => {
    anchor = undefined;
  };
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) zoomBy(Math.exp(clamp(event.deltaY, -120, 120) / 250), shareAt(event));
    else scrollBy((event.deltaX + event.deltaY) / plot.over.clientWidth);
  };
  plot.over.addEventListener("pointerdown", onDown, { signal });
  plot.over.addEventListener("pointermove", select, { signal });
  plot.over.addEventListener("lostpointercapture", onUp, { signal });
  plot.over.addEventListener("wheel", onWheel, { signal, passive: false });
  return () => controller.abort();
}

export function Plot({ rows, page, added, onWidth }: Props): ReactNode {
  const shown = useRef({ page, added });
  const plotRef = useRef<uPlot>(undefined);
  const options = useMemo(() => {
    const all = allRows(rows);
    const last = all[all.length - 1];
    const draw = (plot: uPlot, palette: Palette): void => {
      const { page, added } = shown.current;
      if (!page) return;
      new Painter(plot, palette, rows, page).paint(useView.getState(), added);
      // What has been drawn, for the tests.
      plot.root.dataset.page = `${page.startSec}-${page.endSec}${page.cleaned ? " cleaned" : ""}`;
    };
    return (palette: Palette): ChartOptions => ({
      padding: [2, 40, 0, 0],
      series: [{}, { scale: "y" }],
      scales: { x: { time: false, auto: false }, y: { dir: -1, range: [0, last.top + last.height] } },
      axes: [
        themedAxis(palette, {
          size: 22,
          space: 80,
          incrs: TICK_STEPS_SEC,
          values: (_, ticks, _axis, _space, step) =>
            ticks.map((tick) => formatTime(tick, step < 0.1 ? 2 : step < 1 ? 1 : 0)),
        }),
        themedAxis(palette, {
          size: 58,
          grid: { show: false },
          splits: () => all.map(({ top, height }) => top + height / 2),
          values: () => all.map(({ label }) => (label.length > 8 ? `${label.slice(0, 7)}…` : label)),
        }),
      ],
      hooks: { draw: [(plot) => draw(plot, palette)], setSize: [(plot) => onWidth(plot.bbox.width)] },
    });
  }, [rows, onWidth]);
  const attach = useCallback((plot: uPlot) => {
    const follow = (): void => {
      const { startSec, spanSec } = useView.getState();
      plot.setScale("x", { min: startSec, max: startSec + spanSec });
      plot.redraw(false);
    };
    plotRef.current = plot;
    plot.setData([[0], [null]], false);
    follow();
    const undo = [useView.subscribe(follow), listen(plot)];
    return () => {
      for (const each of undo) each();
    };
  }, []);
  useEffect(() => {
    shown.current = { page, added };
    plotRef.current?.redraw(false);
  }, [page, added]);
  return (
    <div
      className="review-plot"
      role="application"
      aria-label="Traces. Left and right scroll, plus and minus zoom, up and down change the scale."
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the keys that its label names
      tabIndex={0}
      onKeyDown={onViewKey}
    >
      <Chart label="The recording's traces" options={options} attach={attach} />
    </div>
  );
}
