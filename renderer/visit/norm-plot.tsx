import type { ReactNode } from "react";
import { indices } from "../../shared/core/numbers.ts";
import { rescale } from "../../shared/protocols/selection.ts";
import type { NormAgreement } from "../../shared/protocols/summary.ts";
import { capitalised } from "../ui/format.ts";

const [LEFT, RIGHT, TOP, BOTTOM] = [34, 234, 6, 206];

/** Each stimulus's mean rating against its norm. On the diagonal they agree. */
export function NormPlot({ agreement }: { agreement: NormAgreement }): ReactNode {
  const { name, scale, points, meanSquaredError, correlation } = agreement;
  const padded = [scale[0] - 0.5, scale[1] + 0.5] as const;
  const x = (value: number): number => rescale(value, padded, [LEFT, RIGHT]);
  const y = (value: number): number => rescale(value, padded, [BOTTOM, TOP]);
  return (
    <figure className="visit-norms">
      <figcaption>
        <strong>{capitalised(name)}</strong>{" "}
        <span className="muted number">
          mean squared error {meanSquaredError.toFixed(2)}, r = {correlation.toFixed(2)}
        </span>
      </figcaption>
      <svg
        viewBox="0 0 240 240"
        role="img"
        aria-label={`${name}: ratings of ${points.length} stimuli against their norms`}
      >
        <rect x={LEFT} y={TOP} width={RIGHT - LEFT} height={BOTTOM - TOP} />
        <line x1={LEFT} y1={BOTTOM} x2={RIGHT} y2={TOP} />
        {indices(scale[1] - scale[0] + 1)
          .map((index) => scale[0] + index)
          .map((tick) => (
            <g key={tick}>
              <text x={x(tick)} y={BOTTOM + 10}>
                {tick}
              </text>
              <text x={LEFT - 10} y={y(tick)}>
                {tick}
              </text>
            </g>
          ))}
        <text x={(LEFT + RIGHT) / 2} y={BOTTOM + 25}>
          Norm, on the rating's scale
        </text>
        <text transform={`translate(7 ${(TOP + BOTTOM) / 2}) rotate(-90)`}>Rating</text>
        {points.map(({ stimulus, norm, rating }) => (
          <circle key={stimulus} cx={x(norm)} cy={y(rating)} r="3">
            <title>{`${stimulus}: norm ${norm.toFixed(1)}, rated ${rating.toFixed(1)}`}</title>
          </circle>
        ))}
      </svg>
    </figure>
  );
}
