import * as z from "zod";
import { deriveSeed, Random } from "../core/random.ts";
import type { FeedbackReading } from "./feedback.ts";

export type Condition = "real" | "sham";

/** When and why a blinding was lifted. */
export const unblindingSchema = z.object({ at: z.string(), reason: z.string() });
export type Unblinding = z.infer<typeof unblindingSchema>;

const BLOCK: readonly Condition[] = ["real", "real", "sham", "sham"];

/** Permuted blocks of four, so the groups never differ by more than two. `place` counts a study's allocations from 0. */
export const allocate = (seed: number, place: number): Condition =>
  new Random(deriveSeed(seed, "sham", Math.floor(place / BLOCK.length))).shuffled(BLOCK)[place % BLOCK.length];

/** Whether two readings draw the same axes and classes, so that a participant could not tell them apart. */
export function looksAlike(a: FeedbackReading, b: FeedbackReading): boolean {
  const names = ({ axes, classes }: FeedbackReading): string =>
    JSON.stringify([axes.map(({ name }) => name), classes.map(({ label }) => label)]);
  return names(a) === names(b);
}

/** Plays earlier feedback forward, then backward, and so on, so that it never jumps where it runs out. */
export function yokedReading<Reading>(earlier: readonly Reading[], shownCount: number): Reading {
  const place = shownCount % (2 * earlier.length);
  return earlier[place < earlier.length ? place : 2 * earlier.length - 1 - place];
}
