// The figures of a group result.
import { indices, mean } from "../../core/numbers.ts";
import { groupedBy } from "../../measures/group/design.ts";
import type { ClusterFinding, GroupResult, Tested } from "../../measures/results.ts";
import { type Drawing, type Figure, INK, penOf, toFigure } from "./drawing.ts";
import { cellPlot, scatterPlot } from "./point-plots.ts";
import { type ScalpMap, scalpMaps } from "./scalp-maps.ts";
import { powerPlot, type WavePanel, wavePlot } from "./wave-plots.ts";
import { clusterExtent, isSignificant, measureOf, strongestOf, waveUnit, withUnit } from "./wording.ts";

type TestedResult = Extract<GroupResult, { tests: unknown }>;
type WaveResult = Exclude<GroupResult, { kind: "compare" }>;
type Averages = WaveResult["conditions"][string] | WaveResult["differences"][number];
type Planned = readonly [title: string, caption: string, drawing: Drawing | undefined];

const MAPS_OVER_TIME = 8;
const MAPPED_BANDS_HZ = [1, 4, 8, 13, 30, 46];

const pointsCaption = ({ design }: GroupResult): string =>
  `${design.unit === "epoch" ? "" : `Each point is a ${design.unit}. `}Bars show the mean and its 95% interval.`;

function testMap(result: TestedResult, own: readonly Tested[]): Planned {
  const [{ measure, contrast, effect, effectName, statisticName }] = own;
  const { label, unit } = measureOf(result, measure);
  const electrodes = own.map((test) => ({
    name: test.electrode,
    value: contrast ? (test.difference ?? NaN) : test.effectSize,
    isSignificant: isSignificant(test),
  }));
  const barTitle = contrast ? withUnit("Difference", unit) : effectName;
  return [
    `${label}: ${contrast ?? effect}`,
    "White discs mark the significant electrodes.",
    scalpMaps([{ title: contrast ?? effect, electrodes }], barTitle, statisticName !== "F" || contrast !== undefined),
  ];
}

function measureFigures(result: TestedResult, chosen: string | undefined): Planned[] {
  const summaries = result.summaries.filter(
    ({ measure }) => result.kind === "compare" || result.tests.some((test) => test.measure === measure),
  );
  return [...groupedBy(summaries, ({ measure }) => measure)].flatMap(([measure, own]): Planned[] => {
    const { label, unit } = measureOf(result, measure);
    const tests = result.tests.filter((test) => test.measure === measure);
    const at = (name?: string): (typeof own)[number] | undefined => own.find(({ electrode }) => electrode === name);
    const { electrode, cells, scatter } = at(chosen) ?? at(strongestOf(tests)?.electrode) ?? own[0];
    const title = electrode ? `${label} at ${electrode}` : label;
    const axisTitle = withUnit(label, unit);
    const conditionMaps = cells.map(({ condition }) => ({
      title: condition,
      electrodes: own.map((each) => ({
        name: each.electrode,
        value: each.cells.find((cell) => cell.condition === condition)?.mean ?? NaN,
      })),
    }));
    const contrasts = result.contrasts.filter((test) => test.measure === measure);
    const maps = [
      ...groupedBy(tests, ({ contrast, effect }) => contrast ?? effect).values(),
      ...[...groupedBy(contrasts, ({ contrast, effect }) => contrast ?? effect).values()].filter((each) =>
        each.some(isSignificant),
      ),
    ];
    return [
      scatter
        ? [
            title,
            "Each point is a participant's mean at one value of the rating.",
            scatterPlot(scatter, [result.settings.by[0], axisTitle]),
          ]
        : [
            title,
            pointsCaption(result),
            cells.length > 0 ? cellPlot(cells, axisTitle, result.design.unit === "participant") : undefined,
          ],
      ...maps.map((each) => testMap(result, each)),
      [
        `${label} in each condition`,
        "Means, on one colour scale.",
        result.kind === "compare" ? scalpMaps(conditionMaps, unit, false) : undefined,
      ],
    ];
  });
}

/** One electrode's values. Those of time–frequency run through the times of each frequency in turn. */
function valuesOf(averages: Averages, electrode: string): Record<"mean" | "low" | "high", number[] | undefined> {
  const parts =
    "meanUv" in averages
      ? [averages.meanUv, averages.lowUv, averages.highUv]
      : [averages.meanDb, averages.lowDb, averages.highDb];
  const [mean, low, high] = parts.map((part): number[] | undefined => part[electrode]?.flat());
  return { mean, low, high };
}

const pointsIn = (clusters: readonly ClusterFinding[], electrode: string): Set<number> =>
  new Set(clusters.flatMap(({ points }) => points[electrode] ?? []));

const clustersOf = ({ clusters }: WaveResult, name: string): ClusterFinding[] =>
  clusters.filter(({ contrast }) => contrast === name);

/** The spans that get a scalp map each, with their points. */
function mappedSpans(result: WaveResult): { title: string; points: number[] }[] {
  if (result.kind === "spectrum") {
    return MAPPED_BANDS_HZ.slice(1).flatMap((high, band) => {
      const low = MAPPED_BANDS_HZ[band];
      const points = result.frequenciesHz.flatMap((hz, point) => (hz >= low && hz < high ? point : []));
      const top = Math.min(high, result.frequenciesHz[result.frequenciesHz.length - 1]);
      return points.length > 0 ? { title: `${low}–${top} Hz`, points } : [];
    });
  }
  if (result.kind !== "erp") return [];
  const { timesSec } = result;
  const { toSec } = result.settings;
  const startSec = toSec > 0 ? Math.max(0, timesSec[0]) : timesSec[0];
  const stepSec = (toSec - startSec) / MAPS_OVER_TIME;
  return indices(MAPS_OVER_TIME).flatMap((step) => {
    const [from, to] = [step, step + 1].map((edge) => startSec + edge * stepSec);
    const points = timesSec.flatMap((time, point) => (time >= from && time < to ? point : []));
    return points.length > 0 ? { title: `${Math.round(1000 * from)}–${Math.round(1000 * to)}`, points } : [];
  });
}

function mapsOfSpans(result: WaveResult, name: string, averages: Averages): Planned {
  const clusters = clustersOf(result, name);
  const maps = mappedSpans(result).map(
    ({ title, points }): ScalpMap => ({
      title,
      electrodes: result.electrodes.map((electrode) => {
        const [values, marked] = [valuesOf(averages, electrode).mean, pointsIn(clusters, electrode)];
        const value = values ? mean(points.map((point) => values[point])) : NaN;
        return { name: electrode, value, isSignificant: points.some((point) => marked.has(point)) };
      }),
    }),
  );
  const isErp = result.kind === "erp";
  return [
    `Scalp maps over ${isErp ? "time" : "frequency"}: ${name}`,
    `The mean of each span${isErp ? ", in ms" : ""}. White discs mark electrodes in a significant cluster within it.`,
    scalpMaps(maps, waveUnit(result), isErp || "name" in averages),
  ];
}

function waveFigures(result: Exclude<WaveResult, { kind: "time-frequency" }>, electrode: string): Planned[] {
  const isErp = result.kind === "erp";
  const xs = isErp ? result.timesSec.map((time) => 1000 * time) : result.frequenciesHz;
  const [what, xTitle] = isErp ? ["ERP", "Time (ms)"] : ["Spectrum", "Frequency (Hz)"];
  const conditions: [string, Averages][] = Object.entries(result.conditions);
  const conditionPanel = (title: string): WavePanel => ({
    title,
    waves: conditions.flatMap(([name, averages], place) => {
      const { mean, ...interval } = valuesOf(averages, title);
      return mean ? { name, mean, ...interval, ...penOf(place) } : [];
    }),
    shaded: pointsIn(result.clusters, title),
  });
  const caption = `Means with 95% intervals over ${result.design.unit}s. Grey marks significant clusters.`;
  const titles: [string, string] = [xTitle, isErp ? "Amplitude (µV)" : "Power (dB µV²/Hz)"];
  const differences = result.differences.map((difference): Planned => {
    const { name } = difference;
    const { mean, ...interval } = valuesOf(difference, electrode);
    const shaded = pointsIn(clustersOf(result, name), electrode);
    const panels = mean && [{ title: electrode, waves: [{ name, mean, ...interval, colour: INK }], shaded }];
    const drawing = panels && wavePlot(xs, panels, [xTitle, withUnit("Difference", waveUnit(result))]);
    return [`Difference at ${electrode}: ${name}`, caption, drawing];
  });
  const mapped =
    result.differences.length > 0 ? result.differences.map((each) => [each.name, each] as const) : conditions;
  return [
    [`${what} at ${electrode}`, caption, wavePlot(xs, [conditionPanel(electrode)], titles)],
    ...differences,
    ...mapped.map(([name, averages]) => mapsOfSpans(result, name, averages)),
    [
      `${what} at every electrode`,
      caption,
      result.electrodes.length > 1 ? wavePlot(xs, result.electrodes.map(conditionPanel), titles) : undefined,
    ],
  ];
}

function powerFigure(result: Extract<WaveResult, { kind: "time-frequency" }>, electrode: string): Planned {
  const named = [...Object.entries(result.conditions), ...result.differences.map((each) => [each.name, each] as const)];
  const panels = named.flatMap(([title, { meanDb }]) =>
    meanDb[electrode]
      ? { title, rows: meanDb[electrode], outlined: pointsIn(clustersOf(result, title), electrode) }
      : [],
  );
  const timesMs = result.timesSec.map((time) => 1000 * time);
  return [
    `Time–frequency at ${electrode}`,
    "Power in dB from the baseline. A black line surrounds each significant cluster.",
    panels.length > 0 ? powerPlot(timesMs, result.frequenciesHz, panels) : undefined,
  ];
}

const clusterFigure = (result: WaveResult, cluster: ClusterFinding): Planned => [
  `Mean over the cluster at ${clusterExtent(cluster)}: ${cluster.contrast}`,
  `${pointsCaption(result)} The cluster was chosen for being large, so this overstates the effect.`,
  cluster.cells.some(({ points }) => points)
    ? cellPlot(cluster.cells, withUnit("Mean", waveUnit(result)), result.design.unit === "participant")
    : undefined,
];

/** The electrodes at which the figures can be drawn. */
export const electrodesOf = (result: GroupResult): readonly string[] =>
  result.kind === "compare"
    ? [...new Set(result.summaries.flatMap(({ electrode }) => electrode || []))]
    : result.electrodes;

/** Figures of one electrode show `chosen`, or else the electrode with the clearest effect. */
export function groupFigures(result: GroupResult, chosen?: string): Figure[] {
  const planned: Planned[] = [];
  if (result.kind !== "compare" && result.electrodes.length > 0) {
    const [largest] = result.clusters.toSorted((a, b) => a.p - b.p || Math.abs(b.mass) - Math.abs(a.mass));
    const electrode = chosen ?? largest?.peak.electrode ?? result.electrodes[0];
    planned.push(
      ...(result.kind === "time-frequency" ? [powerFigure(result, electrode)] : waveFigures(result, electrode)),
      ...result.clusters.map((cluster) => clusterFigure(result, cluster)),
    );
  }
  if ("tests" in result) planned.push(...measureFigures(result, chosen));
  const caution = result.study.simulated ? "Simulated data" : "";
  return planned.flatMap(([title, caption, drawing]) => (drawing ? toFigure(title, caption, drawing, caution) : []));
}
