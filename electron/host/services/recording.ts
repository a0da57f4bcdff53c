import { dirname } from "node:path";
import * as z from "zod";
import type { recordingCommands } from "../../../shared/contract/areas/recording.ts";
import { toProblem, UserError } from "../../../shared/core/errors.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { requireConsent } from "../../storage/library/consent.ts";
import type { Visit } from "../../storage/library/library.ts";
import { rescueFolders } from "../../storage/recorder/disk.ts";
import { notRecording } from "../../storage/recorder/problems.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";
import { SpaceWatch } from "./recording/space-watch.ts";
import { Take } from "./recording/take.ts";

export interface RecordingService extends Service<typeof recordingCommands> {
  /** Where the visit's running recording is filed; null if none is running for it. */
  fileOf(visit: Visit): string | null;
  /** Records the live source as the visit's next run, ending any recording that the operator started. Gives its path. */
  start(visit: Visit): Promise<string>;
  /** Resolves once the marker is synced to disk. It is shown and sent to the outlets too. */
  saveMarker(marker: Marker): Promise<void>;
  /** Leaves a recording that is not the visit's. If the disk has failed it rejects, and the operator can move the recording. */
  stop(visit: Visit): Promise<void>;
}

const SHOW_EVERY_MS = 500;
const NOTE = "note";
const settingsSchema = z.object({ presets: z.array(z.string()).default(["talked", "moved", "re-wetted"]) });

const noSignal = (): UserError =>
  new UserError("no-signal", {
    problem: "There is no signal to record.",
    remedy: "Connect a source on the Live screen.",
  });

const alreadyRecording = (): UserError =>
  new UserError("already-recording", { problem: "A recording is running.", remedy: "Stop it first." });

/** `2026-03-02 14-05-09`, by the local clock. */
const nameForNow = (): string => new Date().toLocaleString("sv-SE").replaceAll(":", "-");

export async function createRecordingService(context: HostContext, library: LibraryService): Promise<RecordingService> {
  const { acquisition, alarms, files } = context;
  const settings = context.settings.section("recording", settingsSchema);
  const space = new SpaceWatch(alarms);
  let take: Take | undefined;
  /** A recording that ended because the source changed its streams, and goes on in a new file when they are back. */
  let interrupted: Take | undefined;
  let shownFailure: string | undefined;
  let turn: Promise<unknown> = Promise.resolve();

  function show(): void {
    const running = take?.state ?? null;
    const failure = running?.failure;
    if (failure?.code !== shownFailure) {
      if (failure)
        alarms.raise("recording", { ...failure, problem: `The recording is not being saved. ${failure.problem}` });
      else alarms.clear("recording");
      shownFailure = failure?.code;
    }
    const { phase, streams } = acquisition.state;
    space.check(
      take ? dirname(take.recorder.status.path) : library.store.folder,
      phase === "open" ? streams : [],
      !!take,
    );
    context.publish("recording", { running, freeHours: space.freeHours, presets: settings.get().presets });
  }

  /** Starting, moving and stopping never overlap. */
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = turn.then(work).finally(() => {
      show();
      library.changed();
    });
    turn = done.catch(() => {});
    return done;
  }

  async function begin(visitOf: () => Promise<Visit | undefined>, isForVisit: boolean): Promise<string> {
    if (take) throw alreadyRecording();
    const { phase, origin, streams, sourceName } = acquisition.state;
    if (phase !== "open" || !origin) throw noSignal();
    const visit = await visitOf();
    const path = await (visit ? library.store.nextRecordingPath(visit) : library.store.unfiledPath(nameForNow()));
    await requireConsent(path, "record");
    take = Object.assign(await Take.start(context, { path, origin, streams, sourceName, visit }), { isForVisit });
    interrupted = undefined;
    follow();
    return path;
  }

  async function end(): Promise<void> {
    interrupted = undefined;
    if (!take) return;
    take.isForVisit = false;
    const notice = await take.stop();
    take = undefined;
    if (notice) alarms.raise("recording-ended", notice, "warning");
  }

  const isOutdated = ({ options }: Take): boolean =>
    acquisition.state.phase !== "open" || acquisition.state.streams !== options.streams;

  /** Also called once a file has been created or moved, since the source may have changed meanwhile. */
  function follow(): void {
    if (!interrupted && !(take && isOutdated(take))) return;
    inTurn(followSource).catch((error) => alarms.raise("recording-ended", toProblem(error)));
  }

  async function followSource(): Promise<void> {
    const ending = take;
    if (ending && isOutdated(ending)) {
      const { isForVisit } = ending;
      await end();
      interrupted = Object.assign(ending, { isForVisit });
    }
    const { phase, sourceName } = acquisition.state;
    if (!interrupted || phase === "opening") return;
    const { options, isForVisit } = interrupted;
    interrupted = undefined;
    const isBack = phase === "open" && sourceName === options.sourceName;
    if (isBack) await begin(async () => options.visit, isForVisit);
    const problem = isBack
      ? "The source changed its rate or channels, so the recording goes on in a new file."
      : "The source ended, and the recording with it.";
    alarms.raise(
      "recording-ended",
      { code: "source-changed", problem, remedy: "All that came before is saved." },
      "warning",
    );
  }

  const saveMarker = async (marker: Marker): Promise<void> => {
    if (!take) throw notRecording();
    await take.saveMarker(marker);
  };

  /** At quitting there is no one to ask for another folder. */
  async function rescue(): Promise<void> {
    for (const folder of rescueFolders(context.homeFolder)) {
      await take
        ?.continueIn(folder)
        .then(end)
        .catch(() => {});
    }
    await take?.abandon();
  }

  acquisition.changes.add((state, previous) => {
    if (state.phase !== previous.phase || state.streams !== previous.streams) follow();
  });
  const timer = setInterval(() => (take || acquisition.state.phase === "open") && show(), SHOW_EVERY_MS).unref();
  show();

  return {
    fileOf: (visit) => (take?.isOf(visit) ? take.options.path : null),
    start: (visit) => inTurn(() => end().then(() => begin(async () => visit, true))),
    saveMarker,
    stop: (visit) => inTurn(async () => ((take ?? interrupted)?.isOf(visit) ? end() : undefined)),
    handlers: {
      "recording.start": async ({ who }) =>
        void (await inTurn(() => begin(async () => who && library.store.newVisit(who), false))),
      "recording.stop": () =>
        inTurn(async () => {
          if (!take) throw notRecording();
          const { name } = take.state;
          await end();
          return name;
        }),
      "recording.continueIn": ({ folderId }) =>
        inTurn(() => (take ? take.continueIn(files.pathOf(folderId)) : Promise.reject(notRecording()))).then(follow),
      "recording.stamp": (stamp) =>
        saveMarker({ kind: "marker", label: NOTE, durationSec: 0, ...stamp, data: { draft: true } }),
      "recording.mark"({ label, ...stamp }) {
        const isFreeText = label !== "" && !settings.get().presets.includes(label);
        const data = isFreeText ? { note: true } : undefined;
        return saveMarker({ kind: "marker", label: label || NOTE, durationSec: 0, ...stamp, data });
      },
      "recording.setPresets": (presets) => settings.update({ presets: [...new Set(presets)] }).finally(show),
    },
    busy: () =>
      take
        ? take.state.failure
          ? "A recording is running, and its last part is not saved."
          : "A recording is running."
        : null,
    async close() {
      clearInterval(timer);
      await inTurn(() => end().catch(rescue));
    },
  };
}
