// Could something other than the brain explain a difference? A confound could if it differs between the same conditions,
// and if adjusting for it takes away half of the difference or its significance (Judd, Kenny & McClelland 2001).
import { counted } from "../../core/figures.ts";
import { indices, mean, sum } from "../../core/numbers.ts";
import { studentTails } from "../../statistics/distributions.ts";
import { ALPHA } from "../../statistics/test-result.ts";
import { SIGNAL_CONFOUNDS } from "../measure-recording.ts";
import type { ConfoundFinding } from "../results.ts";
import { SESSION_COLUMN } from "./columns.ts";
import {
  type CellValues,
  type Contrast,
  cellMeans,
  contrastsOf,
  type Design,
  groupedBy,
  scoreOf,
  scoresOf,
  sideOf,
} from "./design.ts";
import { type Finding, testContrast } from "./design-tests.ts";

type Kind = ConfoundFinding["kind"];

const COLUMN_KINDS = ["order", ...SIGNAL_CONFOUNDS] as const;

/** An observation's place in its participant's sequence, from 0 to 1, and then its `SIGNAL_CONFOUNDS`. NaN if unknown. */
export type ConfoundValues = readonly number[];

export const confoundValues = (order: number, row: ArrayLike<number | null>): ConfoundValues => [
  order,
  ...SIGNAL_CONFOUNDS.map((_, column) => row[column] ?? Number.NaN),
];

/** Each kind with those of its columns that hold any value. */
export const knownConfounds = (observations: readonly { readonly confounds: ConfoundValues }[]): [Kind, number[]][] =>
  [...new Set(COLUMN_KINDS)].map((kind) => [
    kind,
    indices(COLUMN_KINDS.length).filter(
      (column) =>
        COLUMN_KINDS[column] === kind && observations.some(({ confounds }) => Number.isFinite(confounds[column])),
    ),
  ]);

export const EXPLAINING_SHARE = 0.5;
/** The order counts as fixed if this share of participants had it, and the conditions lie this far apart in time. */
const FIXED_ORDER = { share: 0.9, distance: 0.05 };
/** A smaller difference in time, or in the share of rejected signal, is harmless. */
const LEAST_DIFFERENCE: Partial<Record<Kind, number>> = { order: FIXED_ORDER.distance, rejection: 0.1 };

const WORDS: Readonly<Record<Kind, { subject: string; advice: string; lacking: string }>> = {
  order: {
    subject: "The order of the trials",
    advice: "Drift, practice or fatigue may be the cause. Vary the order between participants.",
    lacking: "it is not known",
  },
  muscle: {
    subject: "Muscle activity",
    advice: "The jaw, face or neck may be the cause, and not the brain.",
    lacking: "no EEG was read",
  },
  blinks: {
    subject: "Blinking",
    advice: "The eyes may be the cause, and not the brain.",
    lacking: "no frontal electrode was read",
  },
  movement: {
    subject: "Head movement",
    advice: "Movement may be the cause, and not the brain.",
    lacking: "no motion signal was read",
  },
  rejection: {
    subject: "The share of rejected signal",
    advice:
      "The conditions rest on unlike parts of the signal. Check whether another rejection limit changes the result.",
    lacking: "no EEG was read",
  },
};

/** `affected` and `all` name significant results. `relation` is how the confound goes with the design. */
export function confoundFinding(
  kind: Kind,
  checked: boolean,
  affected: readonly string[],
  all: readonly string[],
  relation: string,
): ConfoundFinding {
  const { subject, advice, lacking } = WORDS[kind];
  const [names, count] = [[...new Set(affected)], new Set(all).size];
  const listed = `${names.slice(0, 6).join(", ")}${names.length > 6 ? ", …" : ""}`;
  let summary = `${subject} ${count > 0 ? "does not explain any significant result" : "has no significant result to explain"}.`;
  if (!checked) summary = `${subject} was not checked, because ${lacking}.`;
  else if (names.length > 0)
    summary = `${subject} ${relation}, and could explain ${names.length} of ${counted(count, "significant result")} (${listed}). ${advice}`;
  return { kind, checked, explains: names.length > 0, summary, affected: names };
}

/** Whether the contrast shrinks by half or loses its significance when the confound's own contrast is a covariate. */
function isExplained(design: Design, { contrast, values }: Finding, confound: CellValues): boolean {
  const rows = design.units
    .map((unit, place) => ({
      side: sideOf(contrast, unit),
      y: scoreOf(contrast, values[place]),
      x: scoreOf(contrast, confound[place]),
    }))
    .filter(({ side, x, y }) => side !== 0 && Number.isFinite(x + y));
  const sides = (contrast.sides ? [-1, 1] : [1]).map((side) => {
    const own = rows.filter((row) => row.side === side);
    const [x, y] = [mean(own.map((row) => row.x)), mean(own.map((row) => row.y))];
    return { side, x, y, count: own.length, departures: own.map((row) => [row.x - x, row.y - y]) };
  });
  const departures = sides.flatMap((side) => side.departures);
  const [xx, xy, yy] = [
    [0, 0],
    [0, 1],
    [1, 1],
  ].map(([a, b]) => sum(departures.map((row) => row[a] * row[b])));
  const [xDifference, yDifference] = (["x", "y"] as const).map((key) =>
    sum(sides.map((each) => each.side * each[key])),
  );
  const df = rows.length - sides.length - 1;
  // Without variation in the confound or units to spare, the two cannot be told apart.
  if (df < 1 || xx === 0) return true;
  const adjusted = yDifference - (xy / xx) * xDifference;
  const error = Math.sqrt(
    (Math.max(0, yy - xy ** 2 / xx) / df) * (sum(sides.map(({ count }) => 1 / count)) + xDifference ** 2 / xx),
  );
  const kept = adjusted / yDifference;
  return kept < EXPLAINING_SHARE || (kept < 1 && studentTails(adjusted / error, df) >= ALPHA);
}

/** The two levels, the earlier first, if nearly everybody met them in one order. */
function fixedOrder(design: Design, contrast: Contrast, order: CellValues): readonly string[] | undefined {
  if (contrast.factors.length > 1 || contrast.factors[0] === SESSION_COLUMN) return undefined;
  const { first, second } = scoresOf(design, contrast, order);
  const [pair] = contrast.pairs;
  if (contrast.sides) {
    if (design.unit === "participant" || first.length === 0 || second.length === 0) return undefined;
    const precedes = (a: number[], b: number[]): boolean =>
      a.reduce((x, y) => Math.max(x, y)) < b.reduce((x, y) => Math.min(x, y));
    return precedes(first, second) ? pair : precedes(second, first) ? pair.toReversed() : undefined;
  }
  const distance = mean(second);
  const share = mean(second.map((score) => Number(score * distance > 0)));
  if (!(share >= FIXED_ORDER.share && Math.abs(distance) >= FIXED_ORDER.distance)) return undefined;
  return distance > 0 ? pair : pair.toReversed();
}

/** `orderNote` is added to a warning about the order. */
export function checkConfounds(
  design: Design,
  observations: readonly { readonly confounds: ConfoundValues }[],
  findings: readonly Finding[],
  orderNote = "",
): ConfoundFinding[] {
  const all = findings.map(({ name }) => name);
  return knownConfounds(observations).map(([kind, columns]) => {
    const confounds = columns.map((column) => cellMeans(design, (row) => observations[row].confounds[column]));
    const suspects = [...groupedBy(findings, ({ contrast }) => contrast)].flatMap(([contrast, own]) => {
      if (kind === "order" && contrast.factors.includes(SESSION_COLUMN)) return [];
      if (kind === "order" && confounds.some((order) => fixedOrder(design, contrast, order))) return own;
      const differing = confounds.filter((confound) => {
        // A difference that is the same for everybody has a p of NaN, and counts.
        const { p = 1, difference = 0 } = testContrast(design, contrast, confound) ?? {};
        return !(p >= ALPHA) && Math.abs(difference) > (LEAST_DIFFERENCE[kind] ?? 0);
      });
      return own.filter((finding) =>
        differing.some((confound) => kind === "rejection" || isExplained(design, finding, confound)),
      );
    });
    const finding = confoundFinding(
      kind,
      columns.length > 0,
      suspects.map(({ name }) => name),
      all,
      "differs between the conditions",
    );
    const orders = (kind === "order" ? confounds : []).flatMap((order) =>
      contrastsOf(design).flatMap((contrast) => fixedOrder(design, contrast, order)?.join(" before ") ?? []),
    );
    if (orders.length === 0) return finding;
    const summary = `The conditions came in a fixed order (${orders.slice(0, 6).join("; ")}), so time alone could explain any difference between them. ${WORDS.order.advice}${orderNote}`;
    return { ...finding, explains: true, summary };
  });
}
