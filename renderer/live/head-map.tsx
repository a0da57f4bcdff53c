import type { ReactNode } from "react";
import { scalpPoint } from "../../shared/core/positions.ts";
import { type Electrode, type Level, levelOf } from "../../shared/quality/advice.ts";

const HEAD_RADIUS = 112;
const LARGEST_RADIUS = 24;

/** Each level has a shape of its own, so the map reads without colour: circle, diamond, square, dashed circle. */
export function LevelShape({ level, radius }: { level: Level; radius: number }): ReactNode {
  const className = `live-level-${level}`;
  if (level === "good" || level === "unknown") return <circle className={className} r={radius} />;
  const half = radius * (level === "fair" ? 0.85 : 0.92);
  const transform = level === "fair" ? "rotate(45)" : undefined;
  return <rect x={-half} y={-half} width={2 * half} height={2 * half} rx={radius / 6} {...{ className, transform }} />;
}

type Placed = Electrode & { readonly x: number; readonly y: number };

function place(electrodes: readonly Electrode[]): { placed: Placed[]; radius: number } {
  const placed = electrodes.flatMap((electrode) => {
    const point = scalpPoint(electrode.name);
    return point ? { ...electrode, x: point.x * 96, y: -point.y * 96 } : [];
  });
  const distances = placed.flatMap((a, index) => placed.slice(index + 1).map((b) => Math.hypot(a.x - b.x, a.y - b.y)));
  return { placed, radius: Math.min(LARGEST_RADIUS, Math.max(7, Math.min(...distances) / 2)) };
}

type HeadMapProps = {
  readonly electrodes: readonly Electrode[];
  readonly shows: "contact" | "signal";
  /** Adds a wave to each sensor whose signal is bad, on a map of contact. */
  readonly flagsSignal?: boolean;
};

/** The head from above, nose up. */
export function HeadMap({ electrodes, shows, flagsSignal }: HeadMapProps): ReactNode {
  const { placed, radius } = place(electrodes);
  const summary = electrodes.map((electrode) => `${electrode.name} ${electrode[shows]}`).join(", ");
  return (
    <svg className="live-head" viewBox="-128 -130 256 246" role="img" aria-label={`Quality of ${shows}: ${summary}`}>
      <g className="live-head-outline">
        <path d="M-13 -110 0 -127 13 -110" />
        <ellipse cx={-HEAD_RADIUS - 2} rx={9} ry={22} />
        <ellipse cx={HEAD_RADIUS + 2} rx={9} ry={22} />
        <circle r={HEAD_RADIUS} />
      </g>
      <text className="live-head-side" x={-112} y={-100}>
        L
      </text>
      <text className="live-head-side" x={112} y={-100}>
        R
      </text>
      {placed.map(({ name, x, y, ...readings }) => (
        <g key={name} transform={`translate(${x} ${y})`}>
          <title>{`${name}: contact ${readings.contact}, signal ${readings.signal}`}</title>
          <LevelShape level={levelOf(readings[shows])} radius={radius} />
          <text className={`live-head-name on-${levelOf(readings[shows])}`} fontSize={radius * 0.82}>
            {name}
          </text>
          {flagsSignal && levelOf(readings.signal) === "bad" && (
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
