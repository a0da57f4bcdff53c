import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import { useTopic } from "../connection/host.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { historyColumns, loneIndices, planFor } from "./history-lines.ts";
import { useLiveData } from "./live-data.ts";
import { mismatchOf } from "./model-mismatch.ts";
import { eachFrame, pastAxis, pastScale, rightEdgeSec } from "./scrolling.ts";
import { useRunning, useStream } from "./use-streams.ts";

const SPAN_SEC = 120;
const REDRAW_MS = 500;
const COLOURS = ["series-1", "series-2", "series-3", "series-4", "series-5"] as const;
const DASHES = [undefined, [5, 3], [2, 2]];

function History({ cardText }: { cardText: string }): ReactNode {
  const running = useRunning();
  const { lines, ...chart } = useMemo(() => {
    const plan = planFor(JSON.parse(cardText));
    const { lines, range } = plan;
    const options = (palette: Palette): ChartOptions => ({
      padding: [8, 14, 0, 0],
      scales: { x: pastScale(SPAN_SEC), y: { range: () => [...range] } },
      axes: [
        pastAxis(palette),
        themedAxis(palette, { size: 28, splits: () => [range[0], (range[0] + range[1]) / 2, range[1]] }),
      ],
      series: [
        {},
        ...lines.map((_, line) => ({
          stroke: palette[COLOURS[line % COLOURS.length]],
          width: 1.5,
          dash: DASHES[line % DASHES.length],
          points: {
            show: false,
            filter: (plot: uPlot, series: number) => loneIndices(plot.data[series]),
            size: 4,
            fill: palette[COLOURS[line % COLOURS.length]],
          },
        })),
      ],
    });
    const attach = (plot: uPlot): (() => void) =>
      eachFrame(
        () => plot.setData(historyColumns(plan, useLiveData.getState().estimates, rightEdgeSec(running))),
        REDRAW_MS,
      );
    return { lines, options, attach };
  }, [cardText, running]);
  return (
    <>
      <Chart label="Estimates over the last two minutes" {...chart} />
      <ul className="live-legend live-legend-centred">
        {lines.map(({ label }, line) => (
          <li key={label}>
            <svg width={16} height={4} aria-hidden="true">
              <path
                d="M0 2h16"
                stroke={`var(--${COLOURS[line % COLOURS.length]})`}
                strokeWidth={2}
                strokeDasharray={DASHES[line % DASHES.length]?.join(" ")}
              />
            </svg>
            {label}
          </li>
        ))}
      </ul>
    </>
  );
}

export function HistoryPanel(): ReactNode {
  const model = useTopic("live")?.model;
  const eeg = useStream("eeg");
  return (
    <Panel title="Over time" className="live-history">
      {model && !mismatchOf(model, eeg) ? (
        <History cardText={JSON.stringify(model)} />
      ) : (
        <p className="muted">Estimates appear here once a model that fits this source is live.</p>
      )}
    </Panel>
  );
}
