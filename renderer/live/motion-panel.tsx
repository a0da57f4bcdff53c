import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import { MOTION_CHANNELS, type StreamInfo } from "../../shared/core/stream.ts";
import { Chart, type ChartOptions } from "../ui/chart.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";
import {
  centreInRow,
  eachFrame,
  gridOnlyAxis,
  hairline,
  pastScale,
  rightEdgeSec,
  rowAxis,
  rowScale,
  useTraceView,
} from "./scrolling.ts";
import { useRunning, useStream } from "./use-streams.ts";

const FRAME_INTERVAL_MS = 45;
const AXIS_COLOURS = ["series-1", "series-2", "series-3"] as const;

/** The height of a row in each unit: about a brisk nod. */
const ROW_HEIGHTS: Readonly<Record<string, number>> = { g: 0.5, "rad/s": 2, count: 1000 };

type Row = { readonly label: string; readonly unit: string; readonly channels: readonly number[] };

function rowsOf({ channels }: StreamInfo): Row[] {
  const groups = { Accel: MOTION_CHANNELS.acceleration, Turn: MOTION_CHANNELS.turning };
  return Object.entries(groups).flatMap(([label, names]) => {
    const found = names
      .map((name) => channels.findIndex((channel) => channel.name === name))
      .filter((index) => index >= 0);
    return found.length > 0 ? { label, unit: channels[found[0]].unit, channels: found } : [];
  });
}

const heightOf = ({ unit }: Row): number => ROW_HEIGHTS[unit] ?? ROW_HEIGHTS.count;

function MotionTraces({ rows }: { rows: readonly Row[] }): ReactNode {
  const { spanSec } = useTraceView();
  const running = useRunning();
  const chart = useMemo(() => {
    const lines = rows.flatMap((row, place) =>
      row.channels.map((channel, axis) => ({ channel, axis, place, height: heightOf(row) })),
    );
    const options = (palette: Palette): ChartOptions => ({
      padding: [0, 36, 0, 0],
      scales: { x: pastScale(spanSec), y: rowScale(rows.length) },
      axes: [
        gridOnlyAxis(palette),
        rowAxis(
          palette,
          rows.map(({ label }) => label),
        ),
      ],
      series: [{}, ...lines.map(({ axis }) => hairline(palette[AXIS_COLOURS[axis]]))],
    });
    const draw = (plot: uPlot): void => {
      const edgeSec = rightEdgeSec(running);
      const channels = lines.map(({ channel }) => channel);
      const columns = traces.get("motion")?.columns(channels, edgeSec - spanSec, plot.bbox.width / spanSec);
      if (!columns) return;
      plot.setData([
        columns.timesSec.map((timeSec) => timeSec - edgeSec),
        ...lines.map(({ place, height }, line) => centreInRow(columns.channels[line], -place, height)),
      ]);
    };
    return { options, attach: (plot: uPlot) => eachFrame(() => draw(plot), FRAME_INTERVAL_MS) };
  }, [rows, spanSec, running]);
  return <Chart label="Head motion traces" {...chart} />;
}

export function MotionPanel(): ReactNode {
  const motion = useStream("motion");
  const rows = useMemo(() => (motion ? rowsOf(motion) : []), [motion]);
  if (rows.length === 0) {
    return (
      <Panel
        title="Motion"
        className="live-motion-absent"
        actions={<span className="muted">This source has no motion sensor, so movement is not corrected.</span>}
      >
        {null}
      </Panel>
    );
  }
  const legend = (
    <ul className="live-legend">
      <li>
        Row height {rows.map((row) => `${heightOf(row)} ${row.unit === "count" ? "counts" : row.unit}`).join(", ")}
      </li>
      {AXIS_COLOURS.map((colour, axis) => (
        <li key={colour}>
          <i className="live-line" style={{ background: `var(--${colour})` }} /> {"xyz"[axis]}
        </li>
      ))}
    </ul>
  );
  return (
    <Panel title="Motion" className="live-motion" actions={legend}>
      <MotionTraces rows={rows} />
    </Panel>
  );
}
