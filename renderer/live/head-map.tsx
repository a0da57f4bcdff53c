import type { ReactNode } from "react";
import { type Electrode, type Level, levelOf } from "../../shared/quality/advice.ts";
import { HEAD_OUTLINE, scalpLayout } from "../../shared/report/scalp.ts";

/** Each level has a shape of its own, so the map reads without colour: circle, diamond, square, dashed circle. */
export function LevelShape({ level, radius }: { level: Level; radius: number }): ReactNode {
  const className = `live-level-${level}`;
  if (level === "good" || level === "unknown") return <circle className={className} r={radius} />;
  const half = radius * (level === "fair" ? 0.85 : 0.92);
  const transform = level === "fair" ? "rotate(45)" : undefined;
  return <rect x={-half} y={-half} width={2 * half} height={2 * half} rx={radius / 6} {...{ className, transform }} />;
}

type HeadMapProps = {
  readonly electrodes: readonly Electrode[];
  readonly shows: "contact" | "signal";
  /** Adds a wave to each sensor whose signal is bad, on a map of contact. */
  readonly flagsSignal?: boolean;
};

/** The quality of each electrode, at its position on the head. */
export function HeadMap({ electrodes, shows, flagsSignal }: HeadMapProps): ReactNode {
  const { sites, siteRadius: radius, viewBox } = scalpLayout(electrodes);
  const summary = electrodes.map((electrode) => `${electrode.name} ${electrode[shows]}`).join(", ");
  return (
    <svg className="live-head" viewBox={viewBox} role="img" aria-label={`Quality of ${shows}: ${summary}`}>
      <path className="live-head-outline" d={HEAD_OUTLINE} />
      <text className="live-head-side" x={-112} y={-100}>
        L
      </text>
      <text className="live-head-side" x={112} y={-100}>
        R
      </text>
      {sites.map(({ name, x, y, ...quality }) => (
        <g key={name} transform={`translate(${x} ${y})`}>
          <title>{`${name}: contact ${quality.contact}, signal ${quality.signal}`}</title>
          <LevelShape level={levelOf(quality[shows])} radius={radius} />
          <text className={`live-head-name on-${levelOf(quality[shows])}`} fontSize={radius * 0.82}>
            {name}
          </text>
          {flagsSignal && levelOf(quality.signal) === "bad" && (
            <SignalFlag x={radius * (x < 0 ? 1.15 : -1.15)} y={radius * 0.7} />
          )}
        </g>
      ))}
    </svg>
  );
}

export const SignalFlag = ({ x, y }: { x: number; y: number }): ReactNode => (
  <g className="live-signal-flag" transform={`translate(${x} ${y})`}>
    <circle r={7.5} />
    <path d="M-5 0h1.5l1.5-4 3 8 2-4h2" />
  </g>
);
