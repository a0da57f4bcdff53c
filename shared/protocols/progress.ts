// A protocol's progress follows from its markers alone. The runner applies each marker as it records it, and a visit
// that is opened again applies the markers of its recordings, so the two cannot disagree.
import * as z from "zod";
import { indices } from "../core/numbers.ts";
import type { Marker } from "../core/stream.ts";
import { TRIAL_MARKER } from "../core/trial.ts";
import { FAULTS } from "../quality/trial.ts";
import { PROGRESS_MARKERS } from "./markers.ts";
import type { Plan } from "./plan.ts";

/** How a trial ended, the last time that it was shown. */
const outcomeSchema = z.object({
  trial: z.int(),
  status: z.enum(["done", "skipped", "interrupted"]),
  labels: z.record(z.string(), z.union([z.number(), z.string()])),
  faults: z.array(z.enum(FAULTS)),
});

export const progressSchema = z.object({
  /** The parts that have yet to run, by their index in the plan. The current part is first. */
  pending: z.array(z.int().min(0)),
  outcomes: z.array(outcomeSchema),
});

export type TrialOutcome = z.infer<typeof outcomeSchema>;
export type ProtocolProgress = z.infer<typeof progressSchema>;

export const freshProgress = (plan: Plan): ProtocolProgress => ({ pending: indices(plan.length), outcomes: [] });

export const isDone = ({ outcomes }: ProtocolProgress, trial: unknown): boolean =>
  outcomes.some((outcome) => outcome.trial === trial && outcome.status === "done");

export const partIndexOf = (plan: Plan, trial: number): number => plan.findIndex((part) => part.trial === trial);

const STATUS_BY_LABEL: ReadonlyMap<string, TrialOutcome["status"]> = new Map([
  [TRIAL_MARKER, "done"],
  [PROGRESS_MARKERS.skipped, "skipped"],
  [PROGRESS_MARKERS.interrupted, "interrupted"],
]);

const queuedSchema = z.object({ trials: z.array(z.int()), afterCurrent: z.boolean() });

/** A marker that does not concern the progress changes nothing, even if an operator gave it one of these labels. */
export function applyMarker(plan: Plan, progress: ProtocolProgress, { label, data }: Marker): ProtocolProgress {
  const { pending, outcomes } = progress;
  const pendingWithout = (partIndex: unknown): number[] => pending.filter((index) => index !== partIndex);
  if (label === PROGRESS_MARKERS.blockEnded) return { pending: pendingWithout(data?.part), outcomes };
  if (label === PROGRESS_MARKERS.queued) {
    const { trials = [], afterCurrent } = queuedSchema.safeParse(data).data ?? {};
    const added = trials.map((trial) => partIndexOf(plan, trial)).filter((at) => at >= 0 && !pending.includes(at));
    return { pending: pending.toSpliced(afterCurrent ? 1 : 0, 0, ...new Set(added)), outcomes };
  }
  const status = STATUS_BY_LABEL.get(label);
  const outcome = status && outcomeSchema.safeParse({ labels: {}, faults: [], ...data, status }).data;
  if (!outcome) return progress;
  // If a repeat is skipped or interrupted, the trial's earlier result still counts.
  const keepsEarlier = status !== "done" && isDone(progress, outcome.trial);
  return {
    pending: status === "interrupted" ? pending : pendingWithout(partIndexOf(plan, outcome.trial)),
    outcomes: keepsEarlier ? outcomes : [...outcomes.filter(({ trial }) => trial !== outcome.trial), outcome],
  };
}
