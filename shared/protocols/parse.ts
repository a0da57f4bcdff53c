import type { z } from "zod";
import { messageOf, refuseNewerVersion, UserError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import { PROTOCOL_LIMITS, stimulusName } from "./fields.ts";
import { canKeepRules, ruledValue } from "./order.ts";
import { trialsOf } from "./plan.ts";
import { type Block, PROTOCOL_FORMAT, PROTOCOL_VERSION, type Protocol, protocolSchema, stimuliOf } from "./schema.ts";
import { answersAskedBy, showsMainStimulus, showsStimulus, stepTypeOf } from "./steps/index.ts";

const SHOWN_PROBLEM_COUNT = 3;
const ITEM_NAMES: Readonly<Record<string, string>> = {
  blocks: "block",
  steps: "step",
  stimuli: "stimulus",
  items: "item",
  orderRules: "order rule",
};

/** `["blocks", 1, "steps", 0, "text"]` reads as `block 2, step 1, "text"`. */
function placeOf(path: readonly PropertyKey[]): string {
  const parts = path.flatMap((key, index) => {
    if (typeof key === "number") return [`${ITEM_NAMES[String(path[index - 1])] ?? "item"} ${key + 1}`];
    return typeof path[index + 1] === "number" && Object.hasOwn(ITEM_NAMES, key)
      ? []
      : [`"${String(key).slice(0, 40)}"`];
  });
  return parts.join(", ") || "the top level";
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const message = issue.code === "invalid_key" ? issue.issues[0].message : issue.message;
  return `${placeOf(issue.path)}: ${message.replace(/^Invalid input: /, "").slice(0, 200)}`;
}

const trialCountOf = ({ stimuli = [], repeatCount = 1 }: Block): number =>
  repeatCount * sum(stimuli.map((row) => row.repeatCount ?? 1));

function orderProblem(block: Block): string | false {
  const { stimuli = [], orderRules = [] } = block;
  if (orderRules.length === 0) return false;
  if (block.order !== "shuffled") return "has order rules, so it must be shuffled";
  const idle = orderRules.find((rule) => stimuli.every((row) => ruledValue(rule, row) === undefined));
  if (idle)
    return `has an order rule for "${[idle.label, idle.value ?? []].flat().join("=")}", which no stimulus has as a label`;
  return (
    trialCountOf(block) <= PROTOCOL_LIMITS.trialCount &&
    !canKeepRules(trialsOf(block, stimuli), orderRules) &&
    "has no order that keeps its order rules; loosen a rule, or add trials of another kind"
  );
}

/** What a block's table holds and its steps would never use. */
function unusedProblems({ steps, stimuli = [], repeatCount = 1 }: Block): (string | false)[] {
  const shownNames = steps.map((step) => stepTypeOf(step).otherStimulus?.(step));
  const unshown = stimuli.flatMap(({ others }) => Object.keys(others ?? {})).find((name) => !shownNames.includes(name));
  const scoresKeys = answersAskedBy(steps).some(({ kind }) => kind === "correct");
  return [
    unshown !== undefined && `has stimuli named "${unshown}", but no stimulus step that shows "${unshown}"`,
    !scoresKeys && stimuli.some(({ correctKey }) => correctKey) && "has correct keys, but no step that takes keys",
    stimuli.length === 0 && repeatCount > 1 && "has a repeat count, but no stimuli to repeat",
  ];
}

function blockProblems(block: Block): string[] {
  const { steps, stimuli = [] } = block;
  const mainStepCount = steps.filter(showsMainStimulus).length;
  const answerNames = answersAskedBy(steps).map(({ name }) => name);
  const labelNames = new Set(stimuli.flatMap(({ labels }) => Object.keys(labels ?? {})));
  const twice = answerNames.find((name, index) => answerNames.indexOf(name) < index || labelNames.has(name));
  const problems = [
    ...steps.flatMap((step) => stepTypeOf(step).check?.(step, { steps, stimuli }) ?? []),
    mainStepCount > 1 && "has more than one stimulus step for its main stimulus; name what each of the others shows",
    steps.some(showsStimulus) && stimuli.length === 0 && "has a stimulus step but no stimuli",
    mainStepCount === 0 && stimuli.length > 0 && "has stimuli but no stimulus step to show them",
    twice !== undefined && `uses the name "${twice}" twice`,
    ...unusedProblems(block),
    orderProblem(block),
  ];
  return [...new Set(problems.filter((problem) => problem !== false))];
}

/** The names under which trials store a rating, an answer or a stimulus's label. */
function labelNamesOf({ blocks }: Protocol): string[] {
  const names = blocks
    .filter((block) => !block.practice && block.stimuli?.length)
    .flatMap(({ steps, stimuli = [] }) => [
      ...stimuli.flatMap(({ labels }) => Object.keys(labels ?? {})),
      ...answersAskedBy(steps).flatMap(({ name, isFreeText }) => (isFreeText ? [] : name)),
    ]);
  return [...new Set(names)];
}

function crossFieldProblems(protocol: Protocol): string[] {
  const stimuli = stimuliOf(protocol);
  const names = labelNamesOf(protocol);
  const [low, high] = protocol.normScale ?? [Number.NaN, Number.NaN];
  const offScale = stimuli.find(({ norms }) =>
    Object.values(norms ?? {}).some((norm) => !(norm >= low && norm <= high)),
  );
  return [
    ...protocol.blocks.flatMap((block, index) =>
      blockProblems(block).map((problem) => `block ${index + 1} ${problem}`),
    ),
    ...(sum(protocol.blocks.map(trialCountOf)) > PROTOCOL_LIMITS.trialCount
      ? [`it has more than ${PROTOCOL_LIMITS.trialCount} trials`]
      : []),
    ...(offScale ? [`the norms of "${stimulusName(offScale)}" need a "normScale" that holds them`] : []),
    ...(protocol.training?.targets ?? [])
      .filter((target) => !names.includes(target))
      .map((target) => `the training target "${target}" is no rating, question or label of a trial`),
  ];
}

/** Lists each problem of a protocol with its place. The list is empty if the protocol can run. */
export function protocolProblems(candidate: unknown): string[] {
  const parsed = protocolSchema.safeParse(candidate);
  return parsed.success ? crossFieldProblems(parsed.data) : parsed.error.issues.map(describeIssue);
}

export function checkProtocol(candidate: unknown, name: string): Protocol {
  const problems = protocolProblems(candidate);
  if (problems.length === 0) return protocolSchema.parse(candidate);
  const more = problems.length > SHOWN_PROBLEM_COUNT ? `; and ${problems.length - SHOWN_PROBLEM_COUNT} more` : "";
  throw new UserError("bad-protocol", {
    problem: `The protocol "${name}" cannot run: ${problems.slice(0, SHOWN_PROBLEM_COUNT).join("; ")}${more}.`,
    remedy: "Correct it; docs/protocols.md describes the format.",
  });
}

/** The size is checked before the schema, which would list a problem for every item of a huge list. */
function isOversized(value: unknown, depthLeft: number, budget: { valueCount: number }): boolean {
  if (typeof value !== "object" || value === null) return false;
  const items = Object.values(value);
  budget.valueCount -= items.length;
  if (depthLeft === 0 || budget.valueCount < 0 || items.length > PROTOCOL_LIMITS.trialCount) return true;
  return items.some((item) => isOversized(item, depthLeft - 1, budget));
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? ` at line ${text.slice(0, Number(position)).split(/\r\n?|\n/).length}` : "";
    throw new UserError("bad-protocol", {
      problem: `"${name}" is not valid JSON${line}: ${messageOf(error)}.`,
      remedy: 'Look for a missing or spare comma, a decimal comma, curly quotes, or a "\\" in a path (write "/").',
    });
  }
}

export function parseProtocol(text: string, name: string): Protocol {
  const json = parseJson(text.replace(/^\uFEFF/, ""), name) as { format?: unknown; version?: unknown } | null;
  if (
    json?.format !== PROTOCOL_FORMAT ||
    isOversized(json, PROTOCOL_LIMITS.depth, { valueCount: PROTOCOL_LIMITS.valueCount })
  ) {
    throw new UserError("bad-protocol", {
      problem: `"${name}" is not a Circumplex protocol.`,
      remedy: `A protocol has "format": "${PROTOCOL_FORMAT}", nests at most ${PROTOCOL_LIMITS.depth} deep, and holds up to ${PROTOCOL_LIMITS.valueCount} values in lists of at most ${PROTOCOL_LIMITS.trialCount}.`,
    });
  }
  if (typeof json.version === "number") refuseNewerVersion(`"${name}"`, json.version, PROTOCOL_VERSION);
  return checkProtocol(json, name);
}
