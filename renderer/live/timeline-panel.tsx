import { type ReactNode, useMemo, useState } from "react";
import type uPlot from "uplot";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { validationStatus } from "../../shared/evaluation/validation-status.ts";
import { useTopic } from "../connection/host.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Select } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { ACTIVATION_LIMIT } from "./activation-panel.tsx";
import { activationColumns, emptyStretches, historyColumns, loneIndices, planFor } from "./history-lines.ts";
import { useLiveData } from "./live-data.ts";
import { mismatchOf } from "./model-mismatch.ts";
import { eachFrame, gridOnlyAxis, pastAxis, pastScale, rightEdgeSec } from "./scrolling.ts";
import { shownEstimates } from "./smoothing.ts";
import { TraceMarks } from "./trace-marks.ts";
import { useRunning, useStream } from "./use-streams.ts";

const SPANS = [1, 2, 5].map((minutes) => ({ id: 60 * minutes, label: `${minutes} min` }));
const REDRAW_MS = 500;
const COLOURS = ["series-2", "series-3", "series-4", "series-5", "series-1"] as const;
const DASHES = [
  [4, 3],
  [1, 3],
  [8, 3],
];

type Line = { readonly label: string; readonly colour: keyof Palette; readonly dash?: number[] };

/** One plot of the timeline. `columns` gives the times before `edgeSec`, and then each line. */
type Row = {
  readonly label: string;
  readonly lines: readonly Line[];
  readonly range: readonly [number, number];
  columns(edgeSec: number): [number[], ...(number | null)[][]];
};

const ACTIVATION_ROW: Row = {
  label: "Activation",
  lines: [{ label: "activation, SD", colour: "accent" }],
  range: [-ACTIVATION_LIMIT, ACTIVATION_LIMIT],
  columns: (edgeSec) => activationColumns(useLiveData.getState().estimates, edgeSec, ACTIVATION_LIMIT),
};

/** A target that is not validated is grey and dashed. */
function modelRow(model: ModelCard): Row {
  const plan = planFor(model);
  const lines = plan.lines.map(
    ({ label, target }, at): Line =>
      validationStatus(model, target) === "none"
        ? { label: `${label} (not validated)`, colour: "text-muted", dash: DASHES[at % DASHES.length] }
        : { label, colour: COLOURS[at % COLOURS.length], dash: at > 1 ? DASHES[at % DASHES.length] : undefined },
  );
  const columns: Row["columns"] = (edgeSec) =>
    historyColumns(plan, shownEstimates(useLiveData.getState().estimates, model), edgeSec);
  return { label: "Estimates", lines, range: plan.range, columns };
}

function shadeEmpty({ ctx, bbox, data }: uPlot, xOf: (timeSec: number) => number, colour: string): void {
  ctx.save();
  ctx.fillStyle = colour;
  for (const [startSec, endSec] of emptyStretches(data[0], data[1])) {
    const left = Math.max(bbox.left, xOf(startSec));
    ctx.fillRect(left, bbox.top, Math.max(0, xOf(endSec) - left), bbox.height);
  }
  ctx.restore();
}

function RowChart({
  row,
  spanSec,
  isFirst,
  isLast,
}: {
  row: Row;
  spanSec: number;
  isFirst: boolean;
  isLast: boolean;
}): ReactNode {
  const running = useRunning();
  const chart = useMemo(() => {
    const [low, high] = row.range;
    let marks: TraceMarks | undefined;
    function options(palette: Palette): ChartOptions {
      const own = new TraceMarks(palette, [], 0);
      marks = own;
      return {
        padding: [7, 14, isLast ? 0 : 7, 0],
        scales: { x: pastScale(spanSec), y: { range: () => [low, high] } },
        axes: [
          (isLast ? pastAxis : gridOnlyAxis)(palette),
          themedAxis(palette, { size: 30, splits: () => [low, (low + high) / 2, high] }),
        ],
        series: [
          {},
          ...row.lines.map(({ colour, dash }) => ({
            stroke: palette[colour],
            width: dash ? 1.25 : 2,
            dash,
            points: {
              show: false,
              filter: (plot: uPlot, series: number) => loneIndices(plot.data[series]),
              size: 4,
              fill: palette[colour],
            },
          })),
        ],
        hooks: {
          drawClear: [(plot) => shadeEmpty(plot, (timeSec) => plot.valToPos(timeSec, "x", true), palette.line)],
          draw: [(plot) => own.drawMarkers(plot, isFirst)],
        },
      };
    }
    const attach = (plot: uPlot): (() => void) =>
      eachFrame(() => {
        const edgeSec = rightEdgeSec(running);
        if (marks) marks.edgeSec = edgeSec;
        plot.setData(row.columns(edgeSec));
      }, REDRAW_MS);
    return { options, attach };
  }, [row, spanSec, running, isFirst, isLast]);
  return <Chart label={`${row.label} over the last ${spanSec} seconds`} {...chart} />;
}

export function TimelinePanel(): ReactNode {
  const [spanSec, setSpanSec] = useState(120);
  const eeg = useStream("eeg");
  const model = useTopic("live", (live) => (live?.model && !mismatchOf(live.model, eeg) ? live.model : undefined));
  const rows = useMemo(() => [ACTIVATION_ROW, ...(model ? [modelRow(model)] : [])], [model]);
  const actions = (
    <>
      <ul className="live-legend">
        {rows
          .flatMap(({ lines }) => lines)
          .map(({ label, colour, dash }) => (
            <li key={label}>
              <svg width={16} height={4} aria-hidden="true">
                <path d="M0 2h16" stroke={`var(--${colour})`} strokeWidth={2} strokeDasharray={dash?.join(" ")} />
              </svg>
              {label}
            </li>
          ))}
        <li>
          <i style={{ background: "var(--line)" }} /> no estimate
        </li>
      </ul>
      <Select label="Length of the timeline" hideLabel options={SPANS} value={spanSec} onChange={setSpanSec} />
    </>
  );
  return (
    <Panel title="Timeline" className="live-timeline" actions={actions}>
      {rows.map((row, at) => (
        <RowChart key={row.label} {...{ row, spanSec }} isFirst={at === 0} isLast={at === rows.length - 1} />
      ))}
    </Panel>
  );
}
