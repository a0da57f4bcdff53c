import type { Recording, TimeRange } from "../core/recording.ts";
import type { SampleBlock, StreamEvent, StreamInfo } from "../core/stream.ts";
import { eegOf } from "../core/stream.ts";
import { isTrialMarker } from "../core/trial.ts";
import { blocksOf, type CleanWindow, sourceChannelsOf } from "./cleaning/clean-window.ts";
import { sectionsOf } from "./cleaning/filters.ts";
import { cleanOffline } from "./cleaning/offline.ts";
import type { OfflineContext } from "./cleaning/offline-steps.ts";
import { referenceOf } from "./cleaning/reference.ts";
import type { CleaningOptions } from "./cleaning-options.ts";
import { makeRecipe, type Recipe, type Step } from "./recipe.ts";
import { aroundMotion, electrodesOf } from "./recipe-template.ts";
import { spansBetween, startsOf } from "./spans.ts";
import { readRawWindows } from "./windows/read-raw-windows.ts";

/** The chosen offline steps, on every electrode at the source's own rate. */
export function cleaningRecipe(source: StreamInfo, options: CleaningOptions): Recipe {
  const { steps, motion, reject, seed, rejectUv } = options;
  const rateHz = Math.round(source.rateHz);
  const channels = electrodesOf(source);
  const [lowHz, highHz] = options.bandHz ?? [0.1, Math.min(40, 0.45 * rateHz)];
  const filter = highHz
    ? ({ kind: "bandpass", lowHz, highHz, order: 4 } as const)
    : ({ kind: "highpass", lowHz, order: 4 } as const);
  // Designing the filter names an edge that the rate cannot have.
  if (options.bandHz) sectionsOf(filter, rateHz);
  // One electrode minus its own average is nothing.
  const reference = referenceOf(channels, options.reference ?? [channels.length > 1 ? "average" : "none"]);
  const references: Step[] =
    reference === "average"
      ? [{ kind: "reference" }]
      : reference.length > 0
        ? [{ kind: "reference", channels: reference.map((at) => channels[at]) }]
        : [];
  const when = (name: CleaningOptions["steps"][number], ...chosen: Step[]): Step[] =>
    steps.includes(name) ? chosen : [];
  return makeRecipe({
    mode: "offline",
    channels,
    rateHz,
    steps: [
      ...aroundMotion(steps.includes("motion") ? motion : "none", [
        ...when("filter", filter),
        ...when("reference", ...references),
        ...when("reject", { kind: "repair" }),
      ]),
      ...when("blinks", { kind: "blinks" }),
      ...(rejectUv === 0
        ? []
        : when("reject", { kind: "reject", rule: reject, ...(rejectUv && { limitUv: rejectUv }) })),
    ],
    featureSet: "garg",
    windowSec: 1,
    seed,
  });
}

/** The blocks that ICA is fitted on: the recording's trials, if it marks any, and the stretches between them. */
export async function icaSpansOf(recording: Recording): Promise<TimeRange[]> {
  const trials: TimeRange[] = [];
  if (recording.streams.some(({ id }) => id === "motion")) {
    for await (const event of recording.read()) {
      if (event.kind !== "marker" || !isTrialMarker(event)) continue;
      trials.push({ startSec: event.timeSec, endSec: event.timeSec + event.durationSec });
    }
  }
  return [...trials, ...spansBetween(trials)];
}

/** A cleaned window as blocks with every channel of the source. Channels outside the recipe are unchanged. */
export function cleanedBlocks({ raw, eeg }: CleanWindow, recipe: Recipe, source: StreamInfo): SampleBlock[] {
  const used = sourceChannelsOf(recipe, source);
  return blocksOf(
    raw,
    raw.eeg.map((signal, channel) => eeg[used.indexOf(channel)] ?? signal),
  );
}

const REJECTED_MARKER = "BAD_artefact";

/**
 * The events of the cleaned recording. Markers, gaps and the other streams pass through. A rejected second keeps its
 * samples and gets a `BAD_artefact` marker, so that no time is lost from the file.
 */
export async function* cleanedEvents(
  recording: Recording,
  context: OfflineContext,
  onWindow: (window: CleanWindow) => void,
): AsyncGenerator<StreamEvent> {
  const source = eegOf(recording.streams);
  const queues = new Map<string, StreamEvent[]>();
  const hold = (event: StreamEvent): void => {
    // These events describe the raw signal, so they would be wrong in a cleaned copy.
    if (event.kind === "estimate" || event.kind === "reconfigure") return;
    if (event.kind === "samples" && event.streamId === "eeg") return;
    const name = event.kind === "marker" ? event.kind : event.streamId;
    if (!queues.get(name)?.push(event)) queues.set(name, [event]);
  };
  function* heldBefore(timeSec: number): Generator<StreamEvent> {
    for (const queue of queues.values()) while (queue[0]?.timeSec < timeSec) yield* queue.splice(0, 1);
  }
  const onsetsSec = startsOf(context.spans);
  for await (const window of cleanOffline(readRawWindows(recording, { onsetsSec, onEvent: hold }), source, context)) {
    onWindow(window);
    for (const block of cleanedBlocks(window, context.recipe, source)) {
      yield* heldBefore(block.timeSec);
      yield block;
    }
    const { startSec, endSec } = window.raw;
    if (window.rejected)
      yield { kind: "marker", label: REJECTED_MARKER, timeSec: startSec, durationSec: endSec - startSec };
  }
  yield* heldBefore(Number.POSITIVE_INFINITY);
}

/**
 * One part of what `cleanedEvents` gives. The earlier signal is read but not cleaned, so that the windows and the
 * chunks on which thresholds are fitted are the same. The windows may reach up to a second past the range.
 */
export async function* cleanRange(
  recording: Recording,
  range: TimeRange,
  context: OfflineContext,
): AsyncGenerator<CleanWindow> {
  const windows = readRawWindows(recording, { onsetsSec: startsOf(context.spans) });
  for await (const window of cleanOffline(windows, eegOf(recording.streams), { ...context, range })) {
    if (window.raw.startSec >= range.endSec) return;
    if (window.raw.endSec > range.startSec) yield window;
  }
}
