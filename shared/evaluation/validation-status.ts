import type { ModelCard, TargetCard } from "./card.ts";

export const VALIDATION_LABELS = {
  "other-people": "Validated on other people",
  "this-person": "Validated on this person",
  none: "Not validated",
} as const;

export type ValidationStatus = keyof typeof VALIDATION_LABELS;

/** A stored card says in this sentence alone that its model was adapted to one person. */
const isAdapted = (dataUse: string): boolean => dataUse.includes("this person's other trials");

/**
 * What the estimates of one target rest on. Held-out trials of several people who were all in training say nothing
 * about a new person, so a split by trial counts only for a model of one person, or one adapted to them.
 */
export function validationStatus(
  card: Pick<ModelCard, "simulated" | "subjects">,
  { validation }: TargetCard,
): ValidationStatus {
  if (card.simulated || validation?.verdict !== "above-chance") return "none";
  if (validation.split === "subject") return "other-people";
  return card.subjects.length === 1 || isAdapted(validation.dataUse) ? "this-person" : "none";
}
