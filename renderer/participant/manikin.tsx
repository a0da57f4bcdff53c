import type { ReactNode } from "react";

const BODY = "M14 118v-26q0-24 24-26h24q24 2 24 26v26z";

function ValenceFace({ level }: { level: number }): ReactNode {
  const curve = (level - 0.5) * 2;
  const frown = Math.max(0, -curve);
  return (
    <>
      <circle cx="39" cy="32" r="2.6" fill="currentColor" stroke="none" />
      <circle cx="61" cy="32" r="2.6" fill="currentColor" stroke="none" />
      {[-1, 1].map((side) => (
        <path
          key={side}
          d={`M${50 + 17 * side} ${24 + 2 * frown}Q${50 + 11 * side} ${23 - 6 * Math.max(0, curve)} ${50 + 6 * side} ${24 - 4 * frown}`}
        />
      ))}
      <path d={`M37 ${48 - 4 * curve}Q50 ${48 + 13 * curve} 63 ${48 - 4 * curve}`} />
    </>
  );
}

/** As arousal rises, the eyes open wider and the line across the chest swings higher and faster. */
function ArousalFace({ level }: { level: number }): ReactNode {
  const swingCount = 2 + Math.round(level * 6);
  const swings = Array.from({ length: swingCount }, (_, index) => {
    const width = 52 / swingCount;
    return `q${width / 2} ${(index % 2 ? 1 : -1) * (3 + 34 * level)} ${width} 0`;
  });
  const eye = (x: number): ReactNode =>
    level === 0 ? (
      <path d={`M${x - 5} 32q5 4 10 0`} />
    ) : (
      <ellipse cx={x} cy="32" rx={3.5 + 2.5 * level} ry={7 * level} />
    );
  return (
    <>
      {eye(39)}
      {eye(61)}
      <path d="M43 50h14" />
      <path d={`M24 94${swings.join("")}`} />
    </>
  );
}

/** A figure for one place on a scale, with `level` from 0 to 1. */
export function Manikin({ kind, level }: { kind: "valence" | "arousal"; level: number }): ReactNode {
  return (
    <svg className="manikin" viewBox="0 0 100 120" aria-hidden="true">
      <path d={BODY} className="manikin-body" />
      <circle cx="50" cy="36" r="30" className="manikin-body" />
      {kind === "valence" ? <ValenceFace level={level} /> : <ArousalFace level={level} />}
    </svg>
  );
}
