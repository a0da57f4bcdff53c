import { type ReactNode, useState } from "react";
import { decimal } from "../../shared/core/figures.ts";
import { INDICES } from "../../shared/core/indices.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { scalpMap } from "../../shared/report/plots/scalp.ts";
import { sequentialScale } from "../../shared/report/scalp.ts";
import { BANDS } from "../../shared/signal/bands.ts";
import { Select } from "../ui/fields.tsx";
import { capitalised } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import { toReact } from "../ui/markup.ts";
import { Explain } from "./explain.tsx";
import { useEstimates } from "./live-data.ts";
import { DISPLAY_SMOOTHING_SEC, smoothedValues } from "./smoothing.ts";
import { useCurrent, useStream } from "./use-streams.ts";

type BandName = (typeof BANDS)[number]["name"];

const BAND_CHOICES = BANDS.map(({ name, lowHz, highHz }) => ({
  id: name,
  label: `${capitalised(name)} ${lowHz}–${highHz} Hz`,
}));
/** Enough seconds for the running averages to forget where they began. */
const RECENT_COUNT = 8 * DISPLAY_SMOOTHING_SEC;
/** The colours span at least this ratio of power, so that a map does not make a pattern of small differences. */
const LEAST_RATIO = 4;
/** The maps are small and drawn every second. A finer grid would hold up the traces for a frame. */
const MAP_GRID_SIZE = 22;

const shown = (value: number | null | undefined, isPower: boolean): string =>
  typeof value === "number" ? decimal(value, Math.abs(value) >= 10 ? 0 : isPower ? 1 : 2) : "–";

/** The power in one band over the scalp, on a logarithmic scale. */
function BandMap({ band }: { band: BandName }): ReactNode {
  const [eeg, current] = [useStream("eeg"), useCurrent()];
  const recent = useEstimates().slice(-RECENT_COUNT);
  const electrodes = (eeg ? channelNames(eeg) : []).map((name, channel) => {
    const powerUv2 = smoothedValues(recent, ({ bandPowersUv2 }) => bandPowersUv2?.[band][channel]).at(-1);
    return { name, value: current && powerUv2 ? Math.log10(powerUv2) : undefined };
  });
  const values = electrodes.flatMap(({ value }) => value ?? []);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0, Math.log10(LEAST_RATIO) - (most - least)) / 2;
  const scale = values.length > 0 ? sequentialScale(least - margin, most + margin) : [];
  return (
    <figure className="live-map">
      {toReact(scalpMap(`${capitalised(band)} power over the scalp`, electrodes, scale, MAP_GRID_SIZE))}
      <figcaption className="muted number" style={{ visibility: scale.length > 0 ? "visible" : "hidden" }}>
        {shown(10 ** (least - margin), true)}
        <i style={{ background: `linear-gradient(to right, ${scale.map(({ colour }) => colour)})` }} />
        {shown(10 ** (most + margin), true)} µV²
      </figcaption>
    </figure>
  );
}

function IndexValue({ name, unit }: Pick<(typeof INDICES)[number], "name" | "unit">): ReactNode {
  const current = useCurrent();
  const recent = useEstimates().slice(-RECENT_COUNT);
  const value = current ? smoothedValues(recent, ({ indices }) => indices?.[name]).at(-1) : null;
  return (
    <dd>
      <output aria-live="off">{shown(value, unit !== "")}</output> <span className="muted">{unit}</span>
    </dd>
  );
}

export function IndicesPanel(): ReactNode {
  const [band, setBand] = useState<BandName>("alpha");
  const listed = INDICES.filter(({ name }) => name === band || !BANDS.some((other) => other.name === name));
  const choice = <Select label="Band" hideLabel options={BAND_CHOICES} value={band} onChange={setBand} />;
  return (
    <Panel title="Measured indices" className="live-indices" actions={choice}>
      <BandMap band={band} />
      <dl>
        {listed.map(({ name, label, unit, definition }) => (
          <div key={name} data-index={name}>
            <dt>
              <Explain title={label} text={label}>
                <p>{definition}</p>
                <p>The screen averages it over about {DISPLAY_SMOOTHING_SEC} s.</p>
              </Explain>
            </dt>
            <IndexValue name={name} unit={unit} />
          </div>
        ))}
      </dl>
    </Panel>
  );
}

export const BandMapsPanel = (): ReactNode => (
  <Panel title="Band power over the scalp" className="live-maps">
    {BAND_CHOICES.map(({ id, label }) => (
      <div key={id}>
        <h3>{label}</h3>
        <BandMap band={id} />
      </div>
    ))}
  </Panel>
);
