import * as z from "zod";
import { sum } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import { type Block, type Protocol, type Step, stepSchema, stimulusSchema } from "./schema.ts";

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

export type PlanOptions = { readonly seed: number; readonly excludedTags?: readonly string[] };

function drawJitter(step: Step, random: Random): Step {
  if (step.type !== "fixation" || !step.jitterSec) return step;
  return {
    type: "fixation",
    durationSec: step.durationSec + Math.round(random.uniform() * step.jitterSec * 1000) / 1000,
  };
}

function planBlock(block: Block, random: Random, excludedTags: readonly string[]): Part[] {
  const steps = (): Step[] => block.steps.map((step) => drawJitter(step, random));
  if (!block.stimuli?.length) return [{ block: block.name, steps: steps() }];
  const allowed = block.stimuli.filter(({ tags }) => !tags?.some((tag) => excludedTags.includes(tag.toLowerCase())));
  return (block.order === "shuffled" ? random.shuffled(allowed) : allowed).map((stimulus) => ({
    block: block.name,
    practice: block.practice,
    stimulus,
    steps: steps(),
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
  const sounds = parts.flatMap(({ steps }) => steps.flatMap((step) => (step.type === "rest" && step.sound) || []));
  return [...new Set([...parts.flatMap(({ stimulus }) => stimulus?.file ?? []), ...sounds])];
}

export const mediaFilesOf = (protocol: Protocol): string[] => filesOf(planProtocol(protocol, { seed: 0 })).sort();

/** What people usually take, for the estimate of time left. */
const SELF_PACED_SEC = { instructions: 15, rating: 3, question: 4 } as const;

/** `mediaSec` holds the lengths of videos and sounds by file. */
export function expectedSec(part: Part, mediaSec: Readonly<Record<string, number>>, firstStepIndex = 0): number {
  const stepSec = (step: Step): number => {
    if (step.type === "stimulus") return step.durationSec ?? mediaSec[part.stimulus?.file ?? ""] ?? 0;
    return "durationSec" in step ? step.durationSec : SELF_PACED_SEC[step.type];
  };
  return sum(part.steps.slice(firstStepIndex).map(stepSec));
}
