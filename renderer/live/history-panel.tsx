import { type ReactNode, useMemo } from "react";
import type uPlot from "uplot";
import type { ModelCard } from "../../shared/analysis/card.ts";
import { type Estimate, estimatedValue } from "../../shared/core/estimate.ts";
import { useTopic } from "../connection/host.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { useLiveData } from "./live-data.ts";
import { eachFrame, pastAxis, pastScale, rightEdgeSec } from "./scrolling.ts";
import { useRunning } from "./use-streams.ts";

const SPAN_SEC = 120;
const REDRAW_MS = 500;
/** Estimates come once a second; a longer wait is a gap in the line. */
const LONGEST_STEP_SEC = 1.5;
const COLOURS = ["series-1", "series-2", "series-3", "series-4", "series-5"] as const;
const DASHES = [undefined, [5, 3], [2, 2]];

type Line = { readonly label: string; read(estimate: Estimate): number | null };
type Plan = { readonly lines: readonly Line[]; readonly range: readonly [number, number] };

/** The regressed targets on their scale or, for a model that only classifies, its classes' probabilities. */
function planFor({ targets }: ModelCard): Plan {
  const regressed = targets.filter(({ task }) => task === "regression");
  const ends = regressed.flatMap(({ scale }) => scale ?? [0, 1]);
  if (regressed.length > 0) {
    const lines = regressed.map(({ name }) => ({
      label: name,
      read: (estimate: Estimate) => estimatedValue(estimate, name),
    }));
    return { lines, range: [Math.min(...ends), Math.max(...ends)] };
  }
  const lines = targets.flatMap(({ name, classes = [] }) =>
    classes.slice(classes.length === 2 && targets.length > 1 ? 1 : 0).map((className) => ({
      label: targets.length > 1 ? `${className} ${name}` : className,
      read: ({ targets: { [name]: found } }: Estimate) =>
        found?.task === "classification" ? found.probabilities[className] : null,
    })),
  );
  return { lines, range: [0, 1] };
}

function columnsOf(lines: readonly Line[], edgeSec: number): uPlot.AlignedData {
  const steps = useLiveData.getState().estimates.flatMap((estimate, index, all) => {
    const step = { timeSec: estimate.timeSec, estimate };
    const afterGap = index > 0 && estimate.timeSec - all[index - 1].timeSec > LONGEST_STEP_SEC;
    return afterGap ? [{ timeSec: estimate.timeSec - 1, estimate: null }, step] : [step];
  });
  return [
    steps.map(({ timeSec }) => timeSec - edgeSec),
    ...lines.map(({ read }) => steps.map(({ estimate }) => estimate && read(estimate))),
  ];
}

function History({ cardText }: { cardText: string }): ReactNode {
  const running = useRunning();
  const { lines, ...chart } = useMemo(() => {
    const { lines, range } = planFor(JSON.parse(cardText));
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
          points: { show: false },
        })),
      ],
    });
    const attach = (plot: uPlot): (() => void) =>
      eachFrame(() => plot.setData(columnsOf(lines, rightEdgeSec(running))), REDRAW_MS);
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
  return (
    <Panel title="Over time" className="live-history">
      {model ? (
        <History cardText={JSON.stringify(model)} />
      ) : (
        <p className="muted">Estimates appear here once a model is live.</p>
      )}
    </Panel>
  );
}
