// How often the verdict and the comparison of two methods call a result significant, in simulated studies.
import { percent } from "../../../shared/core/figures.ts";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { compare, SIGNIFICANCE, testAgainstChance } from "../../../shared/learning/verdict.ts";
import { type Design, heldOut } from "../../unit/learning/designs.ts";
import type { Row } from "../measure.ts";

const RUN_COUNT = Number(process.env.CIRCUMPLEX_BENCH_RUNS ?? 1000);
const forest = { name: "forest", treeCount: 10 } as const;
const blocks: Design = { people: 1, trials: 144, split: "trial", drift: 0.8, blockLength: 6 };

const WITHOUT_EFFECT: Design[] = [
  { people: 12, trials: 6, split: "subject" },
  { people: 6, trials: 20, split: "subject", effectSpread: 1, columnCount: 1 },
  { people: 8, trials: 20, split: "subject", effectSpread: 1, columnCount: 1 },
  { people: 1, trials: 40, split: "trial" },
  { people: 1, trials: 40, split: "trial", columnCount: 1, learner: { name: "ridge", penalties: [2000] } },
  { people: 1, trials: 40, split: "trial", learner: forest },
  { people: 6, trials: 10, split: "trial", personalRatings: 2 },
  { people: 3, trials: 20, split: "trial", personalRatings: 1 },
  blocks,
  { ...blocks, learner: forest },
  { ...blocks, blockLength: 24, drift: 0.95 },
  { ...blocks, trials: 40, blockLength: 2 },
  { ...blocks, blockLength: undefined, ratingDrift: 0.8 },
  { ...blocks, blockLength: undefined, ratingDrift: 0.95, drift: 0.95, learner: forest },
  { ...blocks, blockLength: undefined, ratingDrift: 0.3, trials: 40, learner: forest },
  { ...blocks, people: 3, trials: 48, split: "subject" },
  { ...blocks, people: 8, trials: 24 },
];
const WITH_EFFECT: Design[] = [
  { people: 18, trials: 6, split: "subject", effect: 0.6 },
  { people: 1, trials: 40, split: "trial", effect: 1 },
  { people: 2, trials: 20, split: "subject", effect: 1.5 },
  { people: 30, trials: 3, split: "subject", effect: 1, personalRatings: Infinity },
  { ...blocks, effect: 0.5 },
  { ...blocks, effect: 1 },
];

/** The shares of significant results, for ratings and for classes. */
function rowFor(
  what: string,
  design: Design,
  isSignificant: (design: Design, seed: number) => boolean,
  most?: number,
): Row {
  const shares = [false, true].map((classify) =>
    mean(indices(RUN_COUNT).map((seed) => Number(isSignificant({ ...design, classify }, seed)))),
  );
  const result = `ratings ${percent(shares[0])}, classes ${percent(shares[1])}`;
  const target = most && { target: `≤ ${percent(most, 0)}`, met: Math.max(...shares) <= most };
  return { work: `${what}: ${JSON.stringify(design)}`, result, ...target };
}

export default async function verdicts(): Promise<Row[]> {
  const isAbove = (design: Design, seed: number) => testAgainstChance(heldOut(design, seed)).verdict === "above-chance";
  const differs = (design: Design, seed: number) =>
    compare(heldOut(design, seed), heldOut({ ...design, noiseSeed: 1e6 + seed }, seed)).pValue < SIGNIFICANCE;
  const compared = [WITHOUT_EFFECT[0], WITHOUT_EFFECT[3], blocks, ...WITH_EFFECT.slice(0, 2)];
  return [
    ...WITHOUT_EFFECT.map((design) => rowFor("False successes", design, isAbove, 0.07)),
    ...WITH_EFFECT.map((design) => rowFor("Effects found", design, isAbove)),
    ...compared.map((design) => rowFor("Equal methods called different", design, differs, 0.07)),
  ];
}
