import "./live.css";
import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import { indices } from "../../shared/core/numbers.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { Chart, type ChartOptions } from "../ui/chart.tsx";
import { Segmented, Select } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";
import {
  centreInRow,
  eachFrame,
  hairline,
  pastAxis,
  pastScale,
  rightEdgeSec,
  rowAxis,
  rowScale,
  useTraceView,
} from "./scrolling.ts";
import { TraceMarks } from "./trace-marks.ts";
import { useRunning, useStream } from "./use-streams.ts";

const TRACES = [
  { id: "raw", label: "Raw" },
  { id: "cleaned", label: "Cleaned" },
] as const;
const SCALES = [20, 50, 100, 200, 500, 1000].map((id) => ({ id, label: `${id} µV` }));
const SPANS = [2, 5, 10, 20, 30].map((id) => ({ id, label: `${id} s` }));

function Traces({ channels }: { channels: readonly string[] }): ReactNode {
  const { trace, rowUv, spanSec } = useTraceView();
  const running = useRunning();
  const chart = useMemo(() => {
    let marks: TraceMarks;
    const options = (palette: Palette): ChartOptions => {
      marks = new TraceMarks(palette, channels, rowUv);
      return {
        padding: [12, 36, 0, 0],
        scales: { x: pastScale(spanSec), y: rowScale(channels.length) },
        axes: [pastAxis(palette), rowAxis(palette, channels)],
        series: [{}, ...channels.map(() => hairline(palette.trace))],
        hooks: { drawClear: [marks.drawBehind], draw: [marks.drawOver] },
      };
    };
    const draw = (plot: uPlot): void => {
      // The signal thread takes a moment to start, and until then there is only the raw trace.
      const buffer = traces.get(trace === "raw" ? "eeg" : trace) ?? traces.get("eeg");
      if (buffer?.channelCount !== channels.length) return;
      const edgeSec = rightEdgeSec(running);
      const columns = buffer.columns(indices(channels.length), edgeSec - spanSec, plot.bbox.width / spanSec);
      marks.edgeSec = edgeSec;
      plot.setData([
        columns.timesSec.map((timeSec) => timeSec - edgeSec),
        ...columns.channels.map((column, row) => centreInRow(column, -row, rowUv)),
      ]);
      // How far the drawn trace reaches, for the tests and the latency benchmark.
      plot.root.dataset.drawnUntilSec = String(buffer.endSec);
    };
    return { options, attach: (plot: uPlot) => eachFrame(() => draw(plot), running ? 0 : 250) };
  }, [channels, trace, rowUv, spanSec, running]);
  return <Chart label={`EEG traces of ${channels.join(", ")}`} {...chart} />;
}

export function TracesPanel(): ReactNode {
  const { trace, rowUv, spanSec } = useTraceView();
  const eeg = useStream("eeg");
  const channels = useMemo(() => eeg && channelNames(eeg), [eeg]);
  const set = useTraceView.setState;
  const controls = (
    <>
      <Segmented label="Signal" hideLabel options={TRACES} value={trace} onChange={(trace) => set({ trace })} />
      <Select label="Scale" hideLabel options={SCALES} value={rowUv} onChange={(rowUv) => set({ rowUv })} />
      <Select
        label="Seconds shown"
        hideLabel
        options={SPANS}
        value={spanSec}
        onChange={(spanSec) => set({ spanSec })}
      />
    </>
  );
  return (
    <Panel title="EEG" className="live-traces" actions={controls}>
      {channels && <Traces channels={channels} />}
      <ul className="live-legend">
        <li>
          <i style={{ background: "var(--line)" }} /> Lost samples
        </li>
        <li>
          <i style={{ background: "var(--warning-soft)" }} /> Blink or movement
        </li>
        <li>
          <i style={{ background: "var(--accent-soft)" }} /> Repaired
        </li>
        <li>
          <i style={{ background: "var(--danger-soft)" }} /> Rejected
        </li>
        {trace === "raw" && <li>Traces centred on zero</li>}
      </ul>
    </Panel>
  );
}
