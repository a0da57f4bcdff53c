import * as z from "zod";
import { sum } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import { type Stimulus, stimulusSchema } from "./fields.ts";
import type { Block, Protocol } from "./schema.ts";
import { type Step, stepSchema, stepTypeOf } from "./steps/index.ts";

/** A trial, or a block without stimuli. Pausing, skipping and resuming all work on whole parts. */
export const partSchema = z.object({
  block: z.string(),
  /** Trials count from 1 in the order shown. Practice trials are numbered after all the others. */
  trial: z.int().optional(),
  practice: z.boolean().optional(),
  stimulus: stimulusSchema.optional(),
  steps: z.array(stepSchema).min(1),
});

export type Part = z.infer<typeof partSchema>;

/** A protocol with every random choice made. */
export type Plan = readonly Part[];

type PlanOptions = { readonly seed: number; readonly excludedTags?: readonly string[] };

function planBlock(block: Block, random: Random, excludedTags: readonly string[]): Part[] {
  const steps = (stimulus?: Stimulus): Step[] =>
    block.steps.map((step) => stepTypeOf(step).plan?.(step, { random, stimulus }) ?? step);
  if (!block.stimuli?.length) return [{ block: block.name, steps: steps() }];
  const allowed = block.stimuli.filter(({ tags }) => !tags?.some((tag) => excludedTags.includes(tag.toLowerCase())));
  return (block.order === "shuffled" ? random.shuffled(allowed) : allowed).map((stimulus) => ({
    block: block.name,
    practice: block.practice,
    stimulus,
    steps: steps(stimulus),
  }));
}

export const isMainTrial = (part: Part): boolean => part.stimulus !== undefined && !part.practice;

export function planProtocol(protocol: Protocol, { seed, excludedTags = [] }: PlanOptions): Plan {
  const excluded = excludedTags.map((tag) => tag.toLowerCase());
  const parts = protocol.blocks.flatMap((block, index) =>
    planBlock(block, new Random(deriveSeed(seed, "block", index)), excluded),
  );
  let lastMain = 0;
  let lastPractice = parts.filter(isMainTrial).length;
  return parts.map((part) => (part.stimulus ? { ...part, trial: part.practice ? ++lastPractice : ++lastMain } : part));
}

/** Every file that the parts play, once each. */
export function filesOf(parts: Plan): string[] {
  const played = parts.flatMap((part) => part.steps.map((step) => stepTypeOf(step).playback?.(step, part).file));
  return [...new Set(played.filter((file) => file !== undefined))];
}

export const mediaFilesOf = (protocol: Protocol): string[] => filesOf(planProtocol(protocol, { seed: 0 })).sort();

/** The length of each video and sound, by file. */
export type MediaSec = Readonly<Record<string, number>>;

/** How long a part usually takes, from one of its steps to its end. */
export function expectedSec(part: Part, mediaSec: MediaSec, firstStepIndex = 0): number {
  const clipSec = mediaSec[part.stimulus?.file ?? ""] ?? 0;
  const stepSec = (step: Step): number => {
    const stepType = stepTypeOf(step);
    return stepType.durationSec?.(step) ?? stepType.usualSec?.(step, clipSec) ?? 0;
  };
  return sum(part.steps.slice(firstStepIndex).map(stepSec));
}

export const totalExpectedSec = (parts: Plan, mediaSec: MediaSec): number =>
  sum(parts.map((part) => expectedSec(part, mediaSec)));
