// Every stream that has no panel of its own, such as ECG, skin conductance or a second headset.
import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import { indices } from "../../shared/core/numbers.ts";
import { channelNames, type StreamInfo } from "../../shared/core/stream.ts";
import { Chart, type ChartOptions } from "../ui/chart.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";
import { eachFrame, gridOnlyAxis, hairline, pastScale, rightEdgeSec, rowAxis, useTraceView } from "./scrolling.ts";
import { fitToRow } from "./trace-buffer.ts";
import { useRunning, useStreams } from "./use-streams.ts";

const WITH_OWN_PANEL = ["eeg", "motion", "contact"];
const ROW_HEIGHT_PX = 42;
const FRAME_INTERVAL_MS = 45;

/** The units can be anything, so each channel is scaled to fill its row, and its range is written above it. */
function StreamTraces({ stream }: { stream: StreamInfo }): ReactNode {
  const { spanSec } = useTraceView();
  const running = useRunning();
  const { id, name, rateHz, channels } = stream;
  const chart = useMemo(() => {
    let captions: string[] = [];
    const drawCaptions = (plot: uPlot, colour: string): void => {
      const font = `${11 * devicePixelRatio}px Inter, system-ui, sans-serif`;
      plot.ctx.save();
      Object.assign(plot.ctx, { font, fillStyle: colour, textAlign: "left", textBaseline: "top" });
      for (const [row, caption] of captions.entries()) plot.ctx.fillText(caption, 0, plot.valToPos(-row, "y", true));
      plot.ctx.restore();
    };
    const options = (palette: Palette): ChartOptions => ({
      padding: [0, 36, 0, 0],
      scales: { x: pastScale(spanSec), y: { range: () => [-channels.length, 0] } },
      axes: [gridOnlyAxis(palette), rowAxis(palette, [])],
      series: [{}, ...channels.map(() => ({ ...hairline(palette.trace), points: { show: rateHz < 2, size: 4 } }))],
      hooks: { draw: [(plot) => drawCaptions(plot, palette.text)] },
    });
    const draw = (plot: uPlot): void => {
      const edgeSec = rightEdgeSec(running);
      const columns = traces.get(id)?.columns(indices(channels.length), edgeSec - spanSec, plot.bbox.width / spanSec);
      const rows = channels.map(({ unit }, row) => fitToRow(columns?.channels[row] ?? [], -row - 0.92, 0.56, unit));
      captions = rows.map(({ range }, row) => `${name ? `${name}, ` : ""}${channels[row].name}: ${range}`);
      plot.setData([(columns?.timesSec ?? []).map((timeSec) => timeSec - edgeSec), ...rows.map((row) => row.heights)]);
    };
    return { options, attach: (plot: uPlot) => eachFrame(() => draw(plot), running ? FRAME_INTERVAL_MS : 250) };
  }, [id, name, rateHz, channels, spanSec, running]);
  return (
    <div className="stack" style={{ flex: `${channels.length} 0 ${ROW_HEIGHT_PX * channels.length}px` }}>
      <Chart label={`Traces of ${channelNames(stream).join(", ")}`} {...chart} />
    </div>
  );
}

/** With `fills`, the panel takes all the room, as in a source without EEG. */
export function OtherStreamsPanel({ fills = false }: { fills?: boolean }): ReactNode {
  const others = useStreams().filter(({ id, channels }) => !WITH_OWN_PANEL.includes(id) && channels.length > 0);
  if (others.length === 0) return null;
  const note = <span className="live-legend">Each row is scaled to its own range</span>;
  return (
    <Panel
      title={fills ? "Signals" : "Other signals"}
      className={fills ? "live-others live-others-alone" : "live-others"}
      actions={note}
    >
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard */}
      <div className="live-others-rows" tabIndex={0}>
        {others.map((stream) => (
          <StreamTraces key={stream.id} stream={stream} />
        ))}
      </div>
    </Panel>
  );
}
