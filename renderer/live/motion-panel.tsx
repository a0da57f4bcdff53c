import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import { MOTION_CHANNELS, type StreamInfo } from "../../shared/core/stream.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { traces } from "./live-data.ts";
import { eachFrame, hairline, intoLane, laneAxis, laneScale, pastAxis, pastScale, rightEdgeSec } from "./scrolling.ts";
import { useTraceView } from "./trace-view.ts";
import { useRunning, useStream } from "./use-streams.ts";

const FRAME_INTERVAL_MS = 45;
const AXIS_COLOURS = ["series-1", "series-2", "series-3"] as const;

/** The height of a lane in each unit: about a brisk nod. */
const LANE_HEIGHTS: Readonly<Record<string, number>> = { g: 0.5, "rad/s": 2, count: 1000 };

type Lane = { readonly label: string; readonly unit: string; readonly channels: readonly number[] };

function lanesOf({ channels }: StreamInfo): Lane[] {
  const groups = { Accel: MOTION_CHANNELS.acceleration, Turn: MOTION_CHANNELS.turning };
  return Object.entries(groups).flatMap(([label, names]) => {
    const found = names
      .map((name) => channels.findIndex((channel) => channel.name === name))
      .filter((index) => index >= 0);
    return found.length > 0 ? { label, unit: channels[found[0]].unit, channels: found } : [];
  });
}

const heightOf = ({ unit }: Lane): number => LANE_HEIGHTS[unit] ?? LANE_HEIGHTS.count;

function MotionTraces({ lanes }: { lanes: readonly Lane[] }): ReactNode {
  const { spanSec } = useTraceView();
  const running = useRunning();
  const chart = useMemo(() => {
    const lines = lanes.flatMap((lane, place) =>
      lane.channels.map((channel, axis) => ({ channel, axis, place, height: heightOf(lane) })),
    );
    const options = (palette: Palette): ChartOptions => ({
      padding: [0, 36, 0, 0],
      scales: { x: pastScale(spanSec), y: laneScale(lanes.length) },
      axes: [
        themedAxis(palette, { ...pastAxis(palette), size: 0, values: () => [] }),
        laneAxis(
          palette,
          lanes.map(({ label }) => label),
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
        ...lines.map(({ place, height }, line) => intoLane(columns.channels[line], -place, height)),
      ]);
    };
    return { options, attach: (plot: uPlot) => eachFrame(() => draw(plot), FRAME_INTERVAL_MS) };
  }, [lanes, spanSec, running]);
  return <Chart label="Head motion traces" {...chart} />;
}

export function MotionPanel(): ReactNode {
  const motion = useStream("motion");
  const lanes = useMemo(() => (motion ? lanesOf(motion) : []), [motion]);
  if (lanes.length === 0) {
    return (
      <Panel
        title="Motion"
        className="live-motion-absent"
        actions={<span className="muted">This source sends none, so movement is not corrected.</span>}
      >
        {null}
      </Panel>
    );
  }
  const legend = (
    <ul className="live-legend">
      <li>
        Row height {lanes.map((lane) => `${heightOf(lane)} ${lane.unit === "count" ? "counts" : lane.unit}`).join(", ")}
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
      <MotionTraces lanes={lanes} />
    </Panel>
  );
}
