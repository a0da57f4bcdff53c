import { type ReactNode, useCallback, useEffect, useState } from "react";
import type uPlot from "uplot";
import { mean } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";
import type { CleaningView } from "../../shared/pipelines/cleaning-view.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Segmented, Select } from "../ui/fields.tsx";
import { formatClock } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { gapsOf, PAGE_SEC } from "./store.ts";

const SHOWN = [
  { id: "both", label: "Both" },
  { id: "before", label: "Before" },
  { id: "after", label: "After" },
] as const;
type Shown = (typeof SHOWN)[number]["id"];

const SCALES = [50, 100, 200, 500, 1000].map((id) => ({ id, label: `${id} µV per row` }));

export function TracesPanel({ view, startSec }: { view: CleaningView; startSec: number }): ReactNode {
  const [shown, setShown] = useState<Shown>("both");
  const [rowUv, setRowUv] = useState(100);
  const [plot, setPlot] = useState<uPlot>();
  const options = useCallback((palette: Palette) => chartOptions(view, shown, palette), [view, shown]);
  const attach = useCallback((made: uPlot) => {
    setPlot(made);
    return () => setPlot(undefined);
  }, []);
  useEffect(() => {
    plot?.batch(() => {
      plot.setData(pageData(view, startSec, rowUv), false);
      plot.setScale("x", { min: startSec, max: startSec + PAGE_SEC });
    });
  }, [plot, view, startSec, rowUv]);
  const actions = (
    <>
      {shown === "both" && (
        <>
          <span className="cleaning-key cleaning-key-before">Before</span>
          <span className="cleaning-key">After</span>
        </>
      )}
      <Segmented<Shown> label="Traces" hideLabel options={SHOWN} value={shown} onChange={setShown} />
      <Select<number> label="Scale" hideLabel options={SCALES} value={rowUv} onChange={setRowUv} />
    </>
  );
  return (
    <Panel title="Before and after" actions={actions} className="cleaning-traces">
      <Chart label={`${PAGE_SEC} seconds of EEG from ${formatClock(startSec)}`} {...{ options, attach }} />
    </Panel>
  );
}

/** Each trace about its own mean on the page, with channel c at height −c. Lines break where samples were lost. */
function pageData(
  { timesSec, before, after, rateHz }: CleaningView,
  startSec: number,
  rowUv: number,
): uPlot.AlignedData {
  const firstFrom = (timeSec: number): number => timesSec.findLastIndex((time) => time < timeSec) + 1;
  const [start, end] = [firstFrom(startSec), firstFrom(startSec + PAGE_SEC)];
  const points: (number | null)[] = [];
  const times: number[] = [];
  for (let index = start; index < end; index++) {
    if (index > start && timesSec[index] - timesSec[index - 1] > 1.5 / rateHz) {
      points.push(null);
      times.push(timesSec[index - 1] + 1 / rateHz);
    }
    points.push(index);
    times.push(timesSec[index]);
  }
  const stacked = (signal: Float32Array, channel: number): (number | null)[] => {
    const centre = mean(signal.subarray(start, end));
    return points.map((index) => (index === null ? null : (signal[index] - centre) / rowUv - channel));
  };
  return [times, ...before.map(stacked), ...after.map(stacked)];
}

const faded = (colour: string): string => `color-mix(in srgb, ${colour} 50%, transparent)`;

function chartOptions(view: CleaningView, shown: Shown, palette: Palette): ChartOptions {
  const { channels } = view;
  const gaps = gapsOf(view);
  const lines = (stroke: string, show: boolean): uPlot.Series[] =>
    channels.map(() => ({ stroke, show, width: 1, pxAlign: 0, points: { show: false } }));
  return {
    padding: [4, 14, 0, 0],
    scales: { x: { time: false, auto: false }, y: { auto: false, range: [0.3 - channels.length, 0.7] } },
    axes: [
      themedAxis(palette, { size: 22, incrs: [1, 2, 5], values: (_, ticks) => ticks.map(formatClock) }),
      themedAxis(palette, {
        size: 40,
        grid: { show: false },
        splits: () => channels.map((_, row) => -row),
        values: () => [...channels],
      }),
    ],
    series: [
      {},
      ...lines(shown === "both" ? faded(palette["series-3"]) : palette.trace, shown !== "after"),
      ...lines(palette.trace, shown !== "before"),
    ],
    hooks: { drawClear: [(plot) => shadeRepairs(plot, view, palette), (plot) => shadeGaps(plot, gaps, palette)] },
  };
}

function shadeGaps(plot: uPlot, gaps: readonly TimeRange[], palette: Palette): void {
  const { ctx, bbox, scales } = plot;
  const { min = 0, max = 0 } = scales.x;
  ctx.save();
  ctx.fillStyle = palette.line;
  for (const { startSec, endSec } of gaps) {
    const [left, right] = [Math.max(min, startSec), Math.min(max, endSec)].map((time) =>
      plot.valToPos(time, "x", true),
    );
    if (right > left) ctx.fillRect(left, bbox.top, Math.max(2, right - left), bbox.height);
  }
  ctx.restore();
}

function shadeRepairs(plot: uPlot, { seconds }: CleaningView, palette: Palette): void {
  const { ctx, bbox, scales } = plot;
  const { min = 0, max = 0 } = scales.x;
  for (const { startSec, endSec, rejected, repaired } of seconds) {
    if (endSec <= min || startSec >= max) continue;
    const [left, right] = [Math.max(min, startSec), Math.min(max, endSec)].map((time) =>
      plot.valToPos(time, "x", true),
    );
    ctx.fillStyle = rejected ? palette["danger-soft"] : palette["accent-soft"];
    if (rejected) ctx.fillRect(left, bbox.top, right - left, bbox.height);
    for (const channel of rejected ? [] : repaired) {
      const [top, bottom] = [0.5, -0.5].map((edge) => plot.valToPos(edge - channel, "y", true));
      ctx.fillRect(left, top, right - left, bottom - top);
    }
  }
}
