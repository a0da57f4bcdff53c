import * as z from "zod";
import type { Estimate } from "../core/estimate.ts";
import { clamp } from "../core/numbers.ts";
import type { Scale } from "../core/ratings.ts";
import { rescale } from "./selection.ts";

/** A position and its interval, from 0 at the scale's low end to 1 at its high end. */
const axisSchema = z.object({ name: z.string(), value: z.number(), low: z.number(), high: z.number() });
const classSchema = z.object({ label: z.string(), probability: z.number() });

/** What the participant is shown for one estimate: rated targets as axes, classified ones as probabilities. */
export const readingSchema = z.object({ axes: z.array(axisSchema), classes: z.array(classSchema) });

export type Axis = z.infer<typeof axisSchema>;
export type FeedbackReading = z.infer<typeof readingSchema>;

export const GOALS = ["calm", "excited"] as const;
export type Goal = (typeof GOALS)[number];

/** Where each goal lies on the plane. */
export const GOAL_POSITIONS: Readonly<Record<Goal, { readonly valence: number; readonly arousal: number }>> = {
  calm: { valence: 0.72, arousal: 0.28 },
  excited: { valence: 0.72, arousal: 0.72 },
};
export const GOAL_RADIUS = 0.2;

export function isOnGoal({ axes }: FeedbackReading, goal: Goal): boolean {
  const position: Readonly<Record<string, number>> = GOAL_POSITIONS[goal];
  return axes.length > 0 && Math.hypot(...axes.map(({ name, value }) => value - position[name])) <= GOAL_RADIUS;
}

export type FeedbackTarget = {
  readonly name: string;
  readonly scale?: Scale;
  readonly classes?: readonly string[];
  /** Half the width of the interval, for a model that gives none. Without it, the interval spans the scale. */
  readonly halfWidth?: number;
};

/** The share of the way to a new estimate that the display moves each second. */
const FOLLOW_SHARE = 0.35;

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

function axisOf({ name, scale, halfWidth = Number.POSITIVE_INFINITY }: FeedbackTarget, estimate: Estimate): Axis[] {
  const found = estimate.targets[name];
  if (found?.task !== "regression" || !scale) return [];
  const [low, high] = found.interval ?? [found.value - halfWidth, found.value + halfWidth];
  const place = (value: number): number => clamp(rescale(value, scale, [0, 1]), 0, 1);
  return [{ name, value: place(found.value), low: place(low), high: place(high) }];
}

/** Valence comes first, and a plane has room for two. */
const onPlane = (targets: readonly FeedbackTarget[]): FeedbackTarget[] =>
  targets
    .filter(({ scale, classes }) => scale && !classes)
    .sort((a, b) => Number(b.name === "valence") - Number(a.name === "valence"))
    .slice(0, 2);

const classesOf = (targets: readonly FeedbackTarget[], estimate?: Estimate): FeedbackReading["classes"] =>
  targets.flatMap(({ name, classes = [] }) => {
    const found = estimate?.targets[name];
    return classes.map((label) => ({
      label: targets.length > 1 ? `${label} ${name}` : label,
      probability: found?.task === "classification" ? (found.probabilities[label] ?? 0) : 0,
    }));
  });

/** The axes and classes that a model's readings will have, before there is any estimate. */
export const outlineOf = (targets: readonly FeedbackTarget[]): FeedbackReading => ({
  axes: onPlane(targets).map(({ name }) => ({ name, value: 0.5, low: 0, high: 1 })),
  classes: classesOf(targets),
});

/** Moves the last reading part of the way to the new estimate. Null if the estimate is not reliable. */
export function followEstimate(
  last: FeedbackReading | null,
  estimate: Estimate,
  targets: readonly FeedbackTarget[],
): FeedbackReading | null {
  if (estimate.withheld || estimate.unfamiliar || targets.some(({ name }) => !estimate.targets[name])) return null;
  const axes = onPlane(targets).flatMap((target) => axisOf(target, estimate));
  const classes = classesOf(targets, estimate);
  const ease = (from: number | undefined, to: number): number =>
    rounded((from ?? to) + FOLLOW_SHARE * (to - (from ?? to)));
  return {
    axes: axes.map(({ name, value, low, high }, index) => {
      const from = last?.axes[index];
      return { name, value: ease(from?.value, value), low: ease(from?.low, low), high: ease(from?.high, high) };
    }),
    classes: classes.map(({ label, probability }, index) => ({
      label,
      probability: ease(last?.classes[index]?.probability, probability),
    })),
  };
}
