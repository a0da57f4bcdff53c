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

type Person = { readonly study?: string; readonly code: string };

/** The one person whom a model was trained on or adapted to. A model of a group has no owner. */
export function modelOwnerOf({ subjects, participants, targets }: ModelCard): Person | undefined {
  if (subjects.length !== 1 && !targets.some(({ validation }) => isAdapted(validation?.dataUse ?? "")))
    return undefined;
  // Adapting appends the person to both lists, but only a participant of a library is in `participants`.
  return participants.at(-1) ?? { code: subjects[subjects.length - 1] };
}

/** The model's owner, if that is someone other than `who`. */
export function otherOwnerOf(card: ModelCard, who: Person): Person | undefined {
  const owner = modelOwnerOf(card);
  return owner?.study === who.study && owner?.code === who.code ? undefined : owner;
}

/** A stored card's sentences in the words of the screens. The card itself stays as it is, because its id is its hash. */
export const inScreenWords = (text: string): string =>
  text
    .replace("As live:", "Real time:")
    .replace("Offline:", "Whole recording:")
    .replace("(RMSE)", "(RMSE, lower is better)")
    .replaceAll("held-out ", "test ");
