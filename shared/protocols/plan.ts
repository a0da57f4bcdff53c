import * as z from "zod";
import { UserError } from "../core/errors.ts";
import { indices, sum } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import { type Stimulus, stimulusSchema } from "./fields.ts";
import { shuffledWithRules, withRowRepeats } from "./order.ts";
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

/** The trials that the rows give a block, before any shuffle. */
export const trialsOf = ({ repeatCount = 1 }: Block, rows: readonly Stimulus[]): Stimulus[] =>
  indices(repeatCount).flatMap(() => withRowRepeats(rows));

function orderedTrials(block: Block, rows: readonly Stimulus[], random: Random): Stimulus[] {
  const trials = trialsOf(block, rows);
  if (block.order !== "shuffled") return trials;
  if (!block.orderRules?.length) return random.shuffled(trials);
  const order = shuffledWithRules(trials, block.orderRules, random);
  if (order) return order;
  throw new UserError("too-many-exclusions", {
    problem: `Without the content that is left out, the trials of "${block.name}" cannot keep the block's order rules.`,
    remedy: "Leave out less, or choose another protocol.",
  });
}

function planBlock(block: Block, random: Random, excludedTags: readonly string[]): Part[] {
  const steps = (stimulus?: Stimulus): Step[] =>
    block.steps.map((step) => stepTypeOf(step).plan?.(step, { random, stimulus }) ?? step);
  if (!block.stimuli?.length) {
    const runCount = block.steps.map((step) => stepTypeOf(step).blockRunCount?.(step)).find(Boolean);
    if (!runCount) return [{ block: block.name, steps: steps() }];
    // Each step is a part of its own, so that a pause in the break does not repeat the run before it.
    const nameOf = (run: number): string => (runCount > 1 ? `${block.name}, run ${run + 1}` : block.name);
    return indices(runCount).flatMap((run) => steps().map((step) => ({ block: nameOf(run), steps: [step] })));
  }
  const allowed = block.stimuli.filter(({ tags }) => !tags?.some((tag) => excludedTags.includes(tag.toLowerCase())));
  return orderedTrials(block, allowed, random).map((stimulus) => ({
    block: block.name,
    practice: block.practice,
    stimulus,
    steps: steps(stimulus),
  }));
}

export const isMainTrial = (part: Part): boolean => part.stimulus !== undefined && !part.practice;

/** Throws if the excluded tags leave no trial, or trials that cannot be ordered. */
export function planProtocol(protocol: Protocol, { seed, excludedTags = [] }: PlanOptions): Plan {
  const excluded = excludedTags.map((tag) => tag.toLowerCase());
  const parts = protocol.blocks.flatMap((block, index) =>
    planBlock(block, new Random(deriveSeed(seed, "block", index)), excluded),
  );
  const isMainBlock = ({ practice, stimuli }: Block): boolean => !practice && Boolean(stimuli?.length);
  if (parts.length === 0 || (protocol.blocks.some(isMainBlock) && !parts.some(isMainTrial))) {
    throw new UserError("too-many-exclusions", {
      problem: `Every trial of "${protocol.name}" has content that is left out, so nothing would be shown.`,
      remedy: "Leave out less, or choose another protocol.",
    });
  }
  let lastMain = 0;
  let lastPractice = parts.filter(isMainTrial).length;
  return parts.map((part) => (part.stimulus ? { ...part, trial: part.practice ? ++lastPractice : ++lastMain } : part));
}

/** Every file that the parts play, once each. */
export function filesOf(parts: Plan): string[] {
  const played = parts.flatMap((part) => part.steps.map((step) => stepTypeOf(step).playback?.(step, part).file));
  return [...new Set(played.filter((file) => file !== undefined))];
}

export function mediaFilesOf({ blocks }: Protocol): string[] {
  const parts = blocks.flatMap(({ name, steps, stimuli }) =>
    (stimuli?.length ? stimuli : [undefined]).map((stimulus) => ({ block: name, steps, stimulus })),
  );
  return filesOf(parts).sort();
}

export const needsRatingStream = (parts: Plan): boolean =>
  parts.some(({ steps }) => steps.some((step) => stepTypeOf(step).recordsRatingStream));

/** The length of each video and sound, by file. */
export type MediaSec = Readonly<Record<string, number>>;

/** How long a part usually takes, from one of its steps to its end. */
export function expectedSec(part: Part, mediaSec: MediaSec, firstStepIndex = 0): number {
  const stepSec = (step: Step): number => {
    const stepType = stepTypeOf(step);
    const clipSec = mediaSec[stepType.playback?.(step, part).file ?? ""] ?? 0;
    return stepType.durationSec?.(step) ?? stepType.usualSec?.(step, clipSec) ?? 0;
  };
  return sum(part.steps.slice(firstStepIndex).map(stepSec));
}

export const totalExpectedSec = (parts: Plan, mediaSec: MediaSec): number =>
  sum(parts.map((part) => expectedSec(part, mediaSec)));
