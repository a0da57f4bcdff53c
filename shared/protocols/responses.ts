// The trials and answers of one visit, from the markers of its recordings. Markers of version 1 name no block, so the
// visit's plan supplies it.
import type { Marker } from "../core/stream.ts";
import { isTrialMarker, type TrialData } from "../core/trial.ts";
import { ANSWER_MARKER, type AnswerData, PROGRESS_MARKERS } from "./markers.ts";
import type { Part, Plan } from "./plan.ts";
import { FEELING_PLAN, GUESS_PLAN } from "./routines.ts";
import { stepTypeOf } from "./steps/index.ts";
import type { AskedAnswer } from "./steps/step-type.ts";

export const REPEATED = "repeated";
const PAUSED_MARKER = "protocol-paused";

type Placed = { readonly recordingIndex: number; readonly timeSec: number };

/** One showing of a trial. Its faults include `REPEATED` if a later showing took its place. */
export type Showing = TrialData & Placed & { readonly durationSec: number };

export type Answer = AnswerData &
  Placed & {
    /** The showing that the answer belongs to. Absent outside trials, and if the trial was cut short. */
    readonly showing?: Showing;
    /** The question was asked again after an interruption, and the later answer counts. */
    readonly isReplaced?: boolean;
  };

export type Responses = { readonly showings: readonly Showing[]; readonly answers: readonly Answer[] };

export const isAnswerMarker = (marker: Marker): marker is Marker & { readonly data: AnswerData } =>
  marker.label === ANSWER_MARKER && typeof marker.data?.name === "string" && marker.data.value !== undefined;

const askedIn = (part: Part): AskedAnswer[] => part.steps.flatMap((step) => stepTypeOf(step).asks?.(step) ?? []);

function readShowings(recordings: readonly (readonly Marker[])[], plan: Plan): Map<Marker, Showing> {
  const found = recordings.flatMap((markers, recordingIndex) =>
    markers.filter(isTrialMarker).map((marker) => ({ marker, recordingIndex })),
  );
  const last = new Map(
    found.filter(({ marker }) => !marker.data.practice).map(({ marker }) => [marker.data.trial, marker]),
  );
  const blocks = new Map(plan.map(({ trial, block }) => [trial, block]));
  return new Map(
    found.map(({ marker, recordingIndex }) => {
      const { data, timeSec, durationSec } = marker;
      const isRepeated = !data.practice && last.get(data.trial) !== marker;
      const faults = [...new Set([...(data.faults ?? []), ...(isRepeated ? [REPEATED] : [])])];
      const block = data.block ?? blocks.get(data.trial);
      return [marker, { ...data, block, faults, recordingIndex, timeSec, durationSec }];
    }),
  );
}

/** `recordings` holds the markers of each of the visit's recordings, oldest first and in the order of writing. */
export function readResponses(recordings: readonly (readonly Marker[])[], plan: Plan = []): Responses {
  const showings = readShowings(recordings, plan);
  const answers: { -readonly [Key in keyof Answer]: Answer[Key] }[] = [];
  /** The part that was running, with the answers that it has had. */
  let open: { readonly part?: Part; readonly trial?: number; readonly given: typeof answers } | undefined;
  let wasInterrupted = false;
  let nextPartIndex = 0;

  function partOf({ name, block, trial }: AnswerData): Part | undefined {
    if (trial !== undefined) return plan.find((part) => part.trial === trial);
    const asks = (part: Part): boolean =>
      part.trial === undefined &&
      (block ?? part.block) === part.block &&
      askedIn(part).some((asked) => asked.name === name);
    const isRepeat = open?.given.some((earlier) => earlier.name === name);
    if (open?.part && asks(open.part) && (!isRepeat || wasInterrupted)) return open.part;
    return [...plan.slice(nextPartIndex), ...FEELING_PLAN, ...GUESS_PLAN].find(asks);
  }

  function addAnswer(data: AnswerData, place: Placed): void {
    const part = partOf(data);
    if (!open || open.part !== part || open.trial !== data.trial) {
      [open, wasInterrupted] = [{ part, trial: data.trial, given: [] }, false];
      nextPartIndex = Math.max(nextPartIndex, part ? plan.indexOf(part) + 1 : 0);
    }
    const asked = part ? askedIn(part) : [];
    if (wasInterrupted) for (const earlier of open.given) earlier.isReplaced ||= earlier.name === data.name;
    const answer = {
      ...asked.find(({ name }) => name === data.name),
      ...data,
      block: data.block ?? part?.block,
      ...place,
    };
    open.given.push(answer);
    answers.push(answer);
    // Version 1 did not mark the end of a block, but the answer to its last step shows it.
    const lastStep = part?.steps.at(-1);
    const isLast = lastStep && stepTypeOf(lastStep).asks?.(lastStep).at(-1)?.name === data.name;
    if (data.block === undefined && data.trial === undefined && isLast) open = undefined;
    if (part && !plan.includes(part) && isLast) open = undefined;
  }

  for (const [recordingIndex, markers] of recordings.entries()) {
    wasInterrupted = true;
    for (const marker of markers) {
      const showing = showings.get(marker);
      if (isAnswerMarker(marker)) addAnswer(marker.data, { recordingIndex, timeSec: marker.timeSec });
      else if (marker.label === PAUSED_MARKER) wasInterrupted = true;
      else if (showing) {
        for (const answer of open?.trial === showing.trial ? open.given : []) answer.showing = showing;
        nextPartIndex = Math.max(nextPartIndex, plan.findIndex(({ trial }) => trial === showing.trial) + 1);
        open = undefined;
      } else if ([PROGRESS_MARKERS.blockEnded, PROGRESS_MARKERS.skipped].some((label) => label === marker.label))
        open = undefined;
    }
  }
  return { showings: [...showings.values()], answers };
}
