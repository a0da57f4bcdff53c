import { type ReactNode, useCallback, useState } from "react";
import type uPlot from "uplot";
import { decimal } from "../../shared/core/figures.ts";
import { indices, mean } from "../../shared/core/numbers.ts";
import { channelNames } from "../../shared/core/stream.ts";
import type { WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { Chart, type ChartOptions, themedAxis } from "../ui/chart.tsx";
import { Select } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import type { Palette } from "../ui/palette.ts";
import { useLiveData } from "./live-data.ts";
import { useCurrent, useStream } from "./use-streams.ts";

const ALL = -1;
const TOP_HZ = 45;
const FLOOR_DB = -20;
/** A band's bar is full at 10³ µV², on a logarithmic scale from 1. */
const BAR_DECADES = 3;

const options = (palette: Palette): ChartOptions => ({
  padding: [6, 16, 0, 0],
  scales: { x: { time: false, range: () => [0, TOP_HZ] }, y: { range: () => [FLOOR_DB, 30] } },
  axes: [
    themedAxis(palette, {
      size: 20,
      splits: () => [0, 10, 20, 30, 40],
      values: () => ["0", "10", "20", "30", "40 Hz"],
    }),
    themedAxis(palette, { size: 42, splits: () => [-20, 0, 20], values: () => ["−20", "0", "20 dB"] }),
  ],
  series: [
    {},
    { stroke: palette.accent, fill: palette["accent-soft"], fillTo: FLOOR_DB, width: 1.5, points: { show: false } },
  ],
});

/** NaN for an electrode that sent no numbers, which the mean leaves out. Its values arrive as null. */
const ofChannel = (values: readonly number[], channel: number): number =>
  mean((channel === ALL ? values : [values[channel]]).filter(Number.isFinite));

/** In dB over 1 µV²/Hz. */
function spectrumColumns(report: WindowReport | null, channel: number): uPlot.AlignedData {
  const { binHz, density } = report?.spectrum ?? { binHz: 1, density: [] };
  const bins = indices(density[0]?.length ?? 0).slice(1);
  const decibels = (bin: number): number | null => {
    const powers = density.map((row) => row[bin]);
    const power = ofChannel(powers, channel);
    return Number.isNaN(power) ? null : Math.max(FLOOR_DB, 10 * Math.log10(power));
  };
  return [bins.map((bin) => bin * binHz), bins.map(decibels)];
}

function BandPowers({ report, channel }: { report: WindowReport | null; channel: number }): ReactNode {
  return (
    <dl className="live-bands" aria-label="Band powers in µV²">
      {Object.entries(report?.bandPowersUv2 ?? {}).map(([band, powers]) => {
        const powerUv2 = ofChannel(powers, channel);
        const share = Math.min(1, Math.log10(Math.max(1, powerUv2 || 0)) / BAR_DECADES);
        return (
          <div key={band} style={{ backgroundSize: `${share * 100}% 3px, 100% 3px` }} title={`${band} power in µV²`}>
            <dt>{band}</dt>
            <dd>{decimal(powerUv2, powerUv2 < 10 ? 1 : 0)}</dd>
          </div>
        );
      })}
    </dl>
  );
}

export function SpectrumPanel(): ReactNode {
  const eeg = useStream("eeg");
  const current = useCurrent();
  const report = useLiveData((data) => (current ? data.report : null));
  const names = eeg ? channelNames(eeg) : [];
  const [chosen, setChosen] = useState(ALL);
  const channel = chosen < names.length ? chosen : ALL;
  const attach = useCallback(
    (plot: uPlot) => {
      const show = (latest: WindowReport | null): void =>
        plot.setData(spectrumColumns(current ? latest : null, channel));
      show(useLiveData.getState().report);
      return useLiveData.subscribe((data, previous) => data.report !== previous.report && show(data.report));
    },
    [channel, current],
  );
  const choices = [{ id: ALL, label: "Mean" }, ...names.map((label, id) => ({ id, label }))];
  const choice = names.length > 1 && (
    <Select label="Electrode" hideLabel options={choices} value={channel} onChange={setChosen} />
  );
  return (
    <Panel title="Spectrum, bands in µV²" className="live-spectrum" actions={choice}>
      <Chart label="Power spectrum of the cleaned signal" options={options} attach={attach} />
      <BandPowers report={report} channel={channel} />
    </Panel>
  );
}
