// What `live` and `record` share: an acquisition that runs until Ctrl-C, `--seconds` or the end of its source.
import { setImmediate } from "node:timers/promises";
import { fromProblem, type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { addedSourceProblems, type OpenSource, type Source, type SourceStatus } from "../../../shared/core/source.ts";
import { eegOf, mainStream, type StreamEvent, sliceBlock, streamOf } from "../../../shared/core/stream.ts";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { liveMismatch } from "../../../shared/pipelines/predictor.ts";
import { Acquisition } from "../../host/acquisition.ts";
import { homeFolder } from "../../platform/paths.ts";
import { rememberedDevices } from "../../sources/bluetooth/remembered.ts";
import { combineSources } from "../../sources/group.ts";
import { createSource, parseSource } from "../../sources/index.ts";
import { Settings } from "../../storage/settings.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { interruption, warn } from "../output.ts";
import { loadModel, loadRest } from "./estimates.ts";

export type LiveOptions = CommonOptions &
  ReadFlags & {
    /** Each `--source`, in order. */
    readonly source: readonly string[];
    readonly model?: string;
    readonly rest?: string;
    readonly seconds?: number;
    readonly speed: number;
    readonly outlets: boolean;
  };

type LiveCommand = {
  /** Signal to run on past `--seconds`. */
  readonly overrunSec: number;
  /** Called each time that the source opens. `isUsable` says whether the model can run on it. */
  onOpen(source: OpenSource, model: { readonly card: ModelCard; readonly isUsable: boolean }): unknown;
};

/** With `--seconds`, a source that stays silent is given up on after that time, but no sooner than this. */
const LEAST_WAIT_SEC = 5;
/** Several sources are given this long to connect, so that all are in the first file. */
const GROUP_WAIT_SEC = 15;
const SILENT: Problem = {
  code: "no-signal",
  problem: "The source sent no signal.",
  remedy: "Check that it is switched on.",
};

const warnOf = ({ problem, remedy }: Problem): void => warn(`${problem} ${remedy}`);

/** In real time the pipeline has its own thread, as in the app. Any faster, the source waits for it. */
export const acquisitionFor = ({ speed }: LiveOptions): Acquisition => new Acquisition({ lockstep: speed > 1 });

export async function runLive(acquisition: Acquisition, options: LiveOptions, command: LiveCommand): Promise<void> {
  const model = await loadModel(options.model);
  acquisition.setModel({ ...model, recipe: model.predictor.recipe });
  const source = await chosenSource(options);
  const status = warnOfSource(acquisition);
  acquisition.pipelineProblems.add(({ problem }) => warn(problem));
  // At full speed nothing else would let Ctrl-C or a closed pipe be noticed.
  if (options.speed === Number.POSITIVE_INFINITY) acquisition.waitFor(() => setImmediate());
  if (options.outlets) await openOutlets(acquisition).catch((error) => warnOf(toProblem(error)));

  const ending = new AbortController();
  interruption().addEventListener("abort", () => ending.abort());
  let failure: Problem | undefined;
  let silence: NodeJS.Timeout | undefined;
  if (options.seconds !== undefined && !source.finite) {
    const isSlowToOpen = options.source.length > 1 || usesBluetooth(options);
    const leastSec = LEAST_WAIT_SEC + (isSlowToOpen ? GROUP_WAIT_SEC : 0);
    const waitMs = Math.min(2 ** 31 - 1, 1000 * Math.max(leastSec, options.seconds));
    silence = setTimeout(() => {
      failure = status()?.problem ?? SILENT;
      ending.abort();
    }, waitMs);
    acquisition.events.add(
      (event) =>
        event.kind === "samples" && event.streamId === mainStream(acquisition.state.streams).id && silence?.refresh(),
    );
  }
  const limitSec = (options.seconds ?? Number.POSITIVE_INFINITY) + command.overrunSec;
  try {
    await acquisition.run(endingAt(source, limitSec, ending), options.source.join(" + "), async (opened) => {
      const eeg = options.model === undefined ? streamOf(opened.streams, "eeg") : eegOf(opened.streams);
      const mismatch = liveMismatch(model.predictor, eeg);
      // Without a chosen model, the indices and the electrodes' quality are still worth having.
      if (mismatch && options.model !== undefined) throw mismatch;
      if (options.rest !== undefined) {
        const rest = await loadRest(options.rest, readOptions(options), eegOf(opened.streams));
        acquisition.changeRest({ origin: "file", rest });
      }
      return command.onOpen(opened, { card: model.card, isUsable: eeg !== undefined && !mismatch });
    });
  } catch (error) {
    // A source that is ended while it opens rejects, which is no failure.
    if (!ending.signal.aborted) throw error;
  } finally {
    clearTimeout(silence);
    await acquisition.close();
  }
  if (failure) throw fromProblem(failure);
}

const usesBluetooth = ({ source }: LiveOptions): boolean =>
  source.some((spec) => parseSource(spec).type?.name === "bluetooth");

async function chosenSource(options: LiveOptions): Promise<Source> {
  const repeated = options.source.find((spec, at) => options.source.indexOf(spec) < at);
  if (repeated !== undefined)
    throw new UserError("bad-input", { problem: `The source "${repeated}" is given twice.`, remedy: "Give it once." });
  const remembered = usesBluetooth(options) ? rememberedDevices(await Settings.open(homeFolder())) : undefined;
  const settings = { ...options, remembered, read: readOptions(options) };
  const sources = options.source.map((name) => ({ name, source: createSource(name, settings) }));
  return combineSources(sources, { speed: options.speed, waitSec: GROUP_WAIT_SEC, needsAll: true });
}

/** Prints each of the source's problems and warnings once. Returns a getter of the source's latest status. */
function warnOfSource(acquisition: Acquisition): () => SourceStatus | undefined {
  const warned = new Set<string>();
  let last: SourceStatus | undefined;
  acquisition.changes.add(({ status, phase }) => {
    if (!status || status === last || phase === "failed") return;
    const { problem, detail, warnings = [] } = status;
    if (problem && problem.code !== last?.problem?.code)
      warn([problem.problem, problem.remedy, detail].filter(Boolean).join(" "));
    const before = addedSourceProblems(last);
    for (const [name, added] of addedSourceProblems(status)) if (before.get(name)?.code !== added.code) warnOf(added);
    for (const warning of warnings) if (!warned.has(warning)) warn(warning);
    for (const warning of warnings) warned.add(warning);
    last = status;
  });
  return () => last;
}

async function openOutlets(acquisition: Acquisition): Promise<void> {
  const settings = await Settings.open(homeFolder());
  if (settings.problem) warnOf(settings.problem);
  const told = new Set<string>();
  function tell(message: string): void {
    if (!told.has(message)) warn(message);
    told.add(message);
  }
  function onChange(): void {
    const { lsl, osc } = outlets.state;
    const targets = [
      ...lsl.sending.map((name) => `LSL as ${name}`),
      ...(osc.enabled ? [`OSC to ${osc.host}:${osc.port}`] : []),
    ];
    if (targets.length > 0 && acquisition.state.phase === "open")
      tell(`As the app's settings ask, this is sent by ${targets.join(", ")}. Add --no-outlets to send nothing.`);
    if (osc.problem) tell(`${osc.problem.problem} ${osc.problem.remedy}`);
  }
  const outlets = acquisition.openOutlets(settings, { warn: (_, problem) => problem && warnOf(problem), onChange });
  acquisition.changes.add(({ phase }, previous) => phase !== previous.phase && onChange());
}

/**
 * Ends the source when `ending` aborts, or after `limitSec` of its main stream. Unlike `Acquisition.stop`, this lets the pipeline
 * finish, so the last seconds get their estimates.
 */
function endingAt(source: Source, limitSec: number, ending: AbortController): Source {
  let endSec: number | undefined;
  async function* cut({ events, streams }: OpenSource): AsyncGenerator<StreamEvent> {
    for await (const event of events) {
      if (event.kind === "samples" && event.streamId === mainStream(streams).id) {
        endSec ??= event.timeSec + limitSec;
        // An irregular stream, such as a strap's, has a period of 0 and ends before its first sample past the limit.
        const count = Math.round((endSec - event.timeSec) / event.periodSec) || 0;
        if (count <= event.sampleCount) {
          ending.abort();
          if (count > 0) yield sliceBlock(event, 0, count);
          return;
        }
      }
      yield event;
    }
  }
  return {
    get finite() {
      return source.finite || ending.signal.aborted;
    },
    async open(context) {
      const opened = await source.open({ ...context, stop: AbortSignal.any([context.stop, ending.signal]) });
      return { ...opened, events: cut(opened) };
    },
  };
}
