import "./learning-curve.css";
import type { ReactNode } from "react";
import { rescale } from "../../shared/protocols/selection.ts";
import { indexLabel } from "../../shared/protocols/steps/neurofeedback.ts";
import type { VisitDesign } from "../../shared/protocols/study-design.ts";

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 474, 10, 150];
/** A run with less clean signal than this share is drawn hollow. */
const ENOUGH_CLEAN_SHARE = 0.5;

type Visits = readonly Pick<VisitDesign, "number" | "session" | "neurofeedback">[];

const signed = (value: number): string => `${value > 0 ? "+" : ""}${value}`.replace("-", "−");

function Curve({ title, visits }: { title: string; visits: Visits }): ReactNode {
  const runs = visits.flatMap(({ neurofeedback }) => neurofeedback);
  const reachSd = Math.max(1, ...runs.map(({ changeSd }) => Math.ceil(Math.abs(changeSd ?? 0))));
  const x = (place: number): number => rescale(place, [-0.5, runs.length - 0.5], [LEFT, RIGHT]);
  const y = (changeSd: number): number => rescale(changeSd, [-1.1 * reachSd, 1.1 * reachSd], [BOTTOM, TOP]);
  const spoken = runs.map(({ changeSd }) => changeSd?.toFixed(1) ?? "no clean signal").join(", ");
  return (
    <figure className="learning-curve">
      <figcaption>
        <strong>{title}</strong>
      </figcaption>
      <svg viewBox="0 0 480 186" role="img" aria-label={`${title}. Change from baseline in each run: ${spoken}`}>
        <rect x={LEFT} y={TOP} width={RIGHT - LEFT} height={BOTTOM - TOP} />
        <line className="learning-baseline" x1={LEFT} x2={RIGHT} y1={y(0)} y2={y(0)} />
        {[-reachSd, 0, reachSd].map((tick) => (
          <text key={tick} x={LEFT - 14} y={y(tick)}>
            {signed(tick)}
          </text>
        ))}
        <text transform={`translate(9 ${(TOP + BOTTOM) / 2}) rotate(-90)`}>SDs from baseline</text>
        {visits.map(({ number, session, neurofeedback: own }) => {
          const first = runs.indexOf(own[0]);
          const points = own.flatMap(({ changeSd, ...run }, index) =>
            changeSd === null ? [] : { ...run, changeSd, cx: x(first + index), cy: y(changeSd) },
          );
          return (
            <g key={number}>
              {first > 0 && <line x1={x(first - 0.5)} x2={x(first - 0.5)} y1={TOP} y2={BOTTOM} />}
              <polyline points={points.map(({ cx, cy }) => `${cx},${cy}`).join(" ")} />
              {points.map(({ run, cx, cy, changeSd, cleanSec, durationSec }) => (
                <circle key={run} {...{ cx, cy }} r="4" data-hollow={cleanSec < ENOUGH_CLEAN_SHARE * durationSec}>
                  <title>{`Run ${run}: ${changeSd.toFixed(2)} SD, from ${cleanSec} clean seconds of ${durationSec}`}</title>
                </circle>
              ))}
              {runs.length <= 24 &&
                own.map(({ run }, index) => (
                  <text key={run} x={x(first + index)} y={BOTTOM + 11}>
                    {run}
                  </text>
                ))}
              <text x={x(first + (own.length - 1) / 2)} y={BOTTOM + 27}>
                {session && visits.length <= 4 ? session : `Visit ${number}`}
              </text>
            </g>
          );
        })}
      </svg>
    </figure>
  );
}

/** One participant's runs of neurofeedback over their visits, with a plot for each index and direction. */
export function LearningCurve({ code, visits }: { code: string; visits: Visits }): ReactNode {
  const titleOf = ({ index, direction }: Visits[number]["neurofeedback"][number]): string =>
    `${code}: ${indexLabel(index)}, trained ${direction}`;
  const titles = [...new Set(visits.flatMap(({ neurofeedback }) => neurofeedback.map(titleOf)))];
  return (
    <>
      {titles.map((title) => (
        <Curve
          key={title}
          title={title}
          visits={visits
            .map((visit) => ({ ...visit, neurofeedback: visit.neurofeedback.filter((run) => titleOf(run) === title) }))
            .filter(({ neurofeedback }) => neurofeedback.length > 0)}
        />
      ))}
      <p className="muted">
        Each point is the mean of the participant's own signal in one run, compared with that visit's resting baseline.
        A hollow point means that less than half of the run had clean signal. Drowsiness and drift also move an index,
        so only a comparison with a sham shows learning.
      </p>
    </>
  );
}
