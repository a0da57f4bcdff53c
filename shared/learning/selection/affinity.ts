import { argMax, indices, median, sum } from "../../core/numbers.ts";
import type { Table } from "../table.ts";

const DAMPING = 0.7;
const STABLE_ROUNDS = 15;
const MAX_ROUNDS = 200;
/** Breaks ties between equally good exemplars, in place of the usual random noise. */
const TILT = 1e-6;

/**
 * Clusters points by affinity propagation on a square table of similarities, and returns each point's exemplar.
 * @see Frey & Dueck (2007), Science 315, 972–976.
 */
export function affinityPropagation({ values, rowCount: count }: Table): number[] {
  const points = indices(count);
  const similarity = Float64Array.from(values);
  const preference = median(values);
  for (const point of points) similarity[point * count + point] = preference - TILT * point;
  const found = count > 1 ? findExemplars(similarity, count) : [];
  if (found.length === 0) return points;

  const assign = (exemplars: number[]): number[] =>
    points.map((point) =>
      exemplars.includes(point)
        ? point
        : exemplars[argMax(exemplars.map((other) => similarity[point * count + other]))],
    );
  const owners = assign(found);
  return assign(
    found.map((exemplar) => {
      const members = points.filter((point) => owners[point] === exemplar);
      return members[argMax(members.map((centre) => sum(members.map((point) => similarity[point * count + centre]))))];
    }),
  );
}

function findExemplars(similarity: Float64Array, count: number): number[] {
  const responsibility = new Float64Array(similarity.length);
  const availability = new Float64Array(similarity.length);
  const chosen = new Array<boolean>(count).fill(false);
  for (let round = 1, sameRounds = 0; round <= MAX_ROUNDS; round++) {
    updateResponsibility(responsibility, availability, similarity, count);
    updateAvailability(availability, responsibility, count);
    sameRounds++;
    for (let point = 0; point < count; point++) {
      const isExemplar = availability[point * (count + 1)] + responsibility[point * (count + 1)] > 0;
      if (isExemplar !== chosen[point]) sameRounds = 1;
      chosen[point] = isExemplar;
    }
    if (round > STABLE_ROUNDS && sameRounds >= STABLE_ROUNDS && chosen.includes(true)) break;
  }
  return indices(count).filter((point) => chosen[point]);
}

function updateResponsibility(
  responsibility: Float64Array,
  availability: Float64Array,
  similarity: Float64Array,
  count: number,
): void {
  for (let start = 0; start < similarity.length; start += count) {
    let best = -Infinity;
    let runnerUp = -Infinity;
    for (let at = start; at < start + count; at++) {
      const appeal = availability[at] + similarity[at];
      runnerUp = Math.max(runnerUp, Math.min(best, appeal));
      best = Math.max(best, appeal);
    }
    for (let at = start; at < start + count; at++) {
      const rival = availability[at] + similarity[at] === best ? runnerUp : best;
      responsibility[at] = DAMPING * responsibility[at] + (1 - DAMPING) * (similarity[at] - rival);
    }
  }
}

function updateAvailability(availability: Float64Array, responsibility: Float64Array, count: number): void {
  for (let candidate = 0; candidate < count; candidate++) {
    const own = candidate * (count + 1);
    let support = 0;
    for (let at = candidate; at < availability.length; at += count)
      if (at !== own) support += Math.max(0, responsibility[at]);
    for (let at = candidate; at < availability.length; at += count) {
      const next = at === own ? support : Math.min(0, responsibility[own] + support - Math.max(0, responsibility[at]));
      availability[at] = DAMPING * availability[at] + (1 - DAMPING) * next;
    }
  }
}
