import { type ReactNode, useMemo } from "react";
import { argMax } from "../../shared/core/numbers.ts";
import { FEWEST_ICA_CHANNELS } from "../../shared/pipelines/cleaning-options.ts";
import type { CleaningView, Component, IcaBlock } from "../../shared/pipelines/cleaning-view.ts";
import { scalpMap } from "../../shared/report/plots/scalp.ts";
import { divergingScale } from "../../shared/report/scalp.ts";
import { formatClock, formatPercent } from "../ui/format.ts";
import { Badge, Panel } from "../ui/layout.tsx";
import { toReact } from "../ui/markup.ts";
import { PAGE_SEC } from "./store.ts";

export function ComponentsPanel({ view, startSec }: { view: CleaningView; startSec: number }): ReactNode {
  const middleSec = (startSec + Math.min(view.endSec, startSec + PAGE_SEC)) / 2;
  const blocks = view.blocks.filter((block) => block.startSec <= middleSec && middleSec < block.endSec);
  return (
    <Panel title="ICA components" className="cleaning-components">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard */}
      <div className="stack cleaning-scroll" tabIndex={0}>
        {blocks.map((block) => (
          <Block key={block.target} block={block} channels={view.channels} />
        ))}
        {blocks.length === 0 && (
          <p className="muted">
            {view.hasAccelerometer || view.channels.length < FEWEST_ICA_CHANNELS
              ? "There are no components to show here. ICA needs head movement or “Remove blinks”, and enough electrodes and two seconds of unbroken signal."
              : "This recording has no accelerometer to compare components with. Tick “Remove blinks” to see its components against the eyes."}
          </p>
        )}
      </div>
    </Panel>
  );
}

function Block({ block, channels }: { block: IcaBlock; channels: readonly string[] }): ReactNode {
  const isMotion = block.target !== "blinks";
  return (
    <section className="stack cleaning-block">
      <p className="muted">
        Computed from {formatClock(block.startSec)}–{formatClock(Math.round(block.endSec))}. Each has its share of
        variance and its correlation with{" "}
        {block.target === "lagged"
          ? "the accelerometer, after regression. A component is flagged if it is far larger while the head moves. Its activity below 8 Hz is then removed."
          : isMotion
            ? "the accelerometer. Activity below 3 Hz is removed from a flagged component."
            : "the forehead. A flagged component is removed."}
      </p>
      <ol className="cleaning-maps">
        {block.components.map((component, index) => (
          <Card key={component.varianceShare} {...{ component, channels, isMotion }} number={index + 1} />
        ))}
      </ol>
    </section>
  );
}

type CardProps = { component: Component; channels: readonly string[]; isMotion: boolean; number: number };

function Card({ component, channels, isMotion, number }: CardProps): ReactNode {
  const { pattern, correlations, varianceShare, removed } = component;
  const axis = argMax(correlations.map(Math.abs));
  const map = useMemo(() => {
    // A component's sign is arbitrary, so its strongest electrode is drawn as positive.
    const strongest = argMax(pattern.map(Math.abs));
    const electrodes = channels.map((name, channel) => ({ name, value: pattern[channel] / pattern[strongest] }));
    return toReact(scalpMap(`Component ${number}, strongest at ${channels[strongest]}`, electrodes, divergingScale(1)));
  }, [channels, pattern, number]);
  return (
    <li className={removed ? "cleaning-flagged" : undefined}>
      {map}
      <span className="muted number">
        {number} · {formatPercent(varianceShare)}
      </span>
      <span className="number">
        |r| {Math.abs(correlations[axis] ?? 0).toFixed(2)} {isMotion && "XYZ"[axis]}
      </span>
      {removed && <Badge tone="warning">Flagged</Badge>}
    </li>
  );
}
