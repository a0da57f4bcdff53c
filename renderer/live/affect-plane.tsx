import type { ReactNode } from "react";
import type { Estimate } from "../../shared/core/estimate.ts";
import { clamp } from "../../shared/core/numbers.ts";
import type { Scale } from "../../shared/core/ratings.ts";

const HALF = 100;

type PlaneProps = {
  readonly scales: { readonly valence: Scale; readonly arousal: Scale };
  /** Oldest first. */
  readonly trail: readonly Estimate[];
  /** The last estimate of the trail is up to date, so it is drawn as the present point. */
  readonly current: boolean;
  readonly validated: { readonly valence: boolean; readonly arousal: boolean };
};

type Point = {
  readonly timeSec: number;
  readonly x: number;
  readonly y: number;
  readonly region?: Readonly<Record<"x" | "y" | "width" | "height", number>>;
};

const position = (value: number, [low, high]: Scale): number =>
  (clamp((value - low) / (high - low), 0, 1) * 2 - 1) * HALF;

function pointOf({ timeSec, targets: { valence, arousal } }: Estimate, scales: PlaneProps["scales"]): Point[] {
  if (valence?.task !== "regression" || arousal?.task !== "regression") return [];
  const xs = valence.interval?.map((value) => position(value, scales.valence));
  const ys = arousal.interval?.map((value) => -position(value, scales.arousal));
  const region = xs && ys && { x: xs[0], y: ys[1], width: xs[1] - xs[0], height: ys[0] - ys[1] };
  return [{ timeSec, x: position(valence.value, scales.valence), y: -position(arousal.value, scales.arousal), region }];
}

/** Valence across and arousal up, with the recent path and the interval of the latest estimate. */
export function AffectPlane({ scales, trail, current, validated }: PlaneProps): ReactNode {
  const points = trail.flatMap((estimate) => pointOf(estimate, scales));
  const now = current ? points.at(-1) : undefined;
  return (
    <svg
      className="live-plane"
      data-validated={validated.valence || validated.arousal}
      viewBox="-116 -104 220 220"
      role="img"
      aria-label="Valence and arousal plane"
    >
      <rect className="live-plane-ground" x={-HALF} y={-HALF} width={2 * HALF} height={2 * HALF} rx={4} />
      {now?.region && <rect className="live-plane-region" rx={10} {...now.region} />}
      {now?.region && (
        <>
          <path
            className="live-plane-bar"
            data-validated={validated.valence}
            d={`M${now.region.x} ${now.y}h${now.region.width}`}
          />
          <path
            className="live-plane-bar"
            data-validated={validated.arousal}
            d={`M${now.x} ${now.region.y}v${now.region.height}`}
          />
        </>
      )}
      <path className="live-plane-grid" d="M-100 0H100M0 -100V100M-100 0a100 100 0 0 0 200 0a100 100 0 0 0 -200 0" />
      <g className="live-plane-words">
        <text x={-95} y={-89}>
          tense
        </text>
        <text x={95} y={-89} textAnchor="end">
          excited
        </text>
        <text x={-95} y={95}>
          sad
        </text>
        <text x={95} y={95} textAnchor="end">
          calm
        </text>
        <text y={112} textAnchor="middle">{`${scales.valence[0]}  ←  valence  →  ${scales.valence[1]}`}</text>
        <text
          y={-106}
          textAnchor="middle"
          transform="rotate(-90)"
        >{`${scales.arousal[0]}  ←  arousal  →  ${scales.arousal[1]}`}</text>
      </g>
      <polyline className="live-plane-trail" points={points.map(({ x, y }) => `${x},${y}`).join(" ")} />
      {points.map(({ timeSec, x, y }, index) => (
        <circle
          key={timeSec}
          className="live-plane-past"
          cx={x}
          cy={y}
          r={2}
          opacity={(0.7 * (index + 1)) / points.length}
        />
      ))}
      {now && (
        <g className="live-plane-mark" style={{ transform: `translate(${now.x}px, ${now.y}px)` }}>
          <circle className="live-plane-now" r={6} />
        </g>
      )}
    </svg>
  );
}
