import { dirname } from "node:path";
import * as z from "zod";
import type { recordingCommands } from "../../../shared/contract/areas/recording.ts";
import { type Problem, toProblem } from "../../../shared/core/errors.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { requireConsent } from "../../storage/library/consent.ts";
import type { Visit } from "../../storage/library/library.ts";
import { rescueFolders } from "../../storage/recorder/disk.ts";
import { notRecording } from "../../storage/recorder/problems.ts";
import { leaveNotices, takeNotices } from "../../storage/recovery/notices.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";
import { Intake } from "./recording/intake.ts";
import {
  alreadyRecording,
  consentRevoked,
  fastReplay,
  rescued,
  SOURCE_CHANGED,
  SOURCE_ENDED,
} from "./recording/problems.ts";
import { SpaceWatch } from "./recording/space-watch.ts";
import { Take } from "./recording/take.ts";
import type { SourcesService } from "./sources.ts";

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

/** What was asked to be recorded. It takes another file each time that the source changes its streams. */
type Order = {
  visit?: Visit;
  readonly isForVisit: boolean;
  /** The signal that has no file yet, oldest first. */
  readonly waiting: Intake[];
};

/** `2026-03-02 14-05-09`, by the local clock. */
const nameForNow = (): string => new Date().toLocaleString("sv-SE").replaceAll(":", "-");

export async function createRecordingService(
  context: HostContext,
  library: LibraryService,
  sources: SourcesService,
): Promise<RecordingService> {
  const { acquisition, alarms, files } = context;
  const settings = context.settings.section("recording", settingsSchema);
  const space = new SpaceWatch(alarms);
  let take: Take | undefined;
  let order: Order | undefined;
  let notify = (notice: Problem): unknown => alarms.raise(notice.code, notice, "warning");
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
    if (sources.isFastReplay()) throw fastReplay();
    dropOrder();
    const begun: Order = { isForVisit, waiting: [new Intake(acquisition)] };
    order = begun;
    return openFile(begun, visitOf);
  }

  async function openFile(served: Order, visitOf = async () => served.visit): Promise<string> {
    const [intake] = served.waiting;
    try {
      const visit = await visitOf();
      served.visit = visit;
      const path = await (visit ? library.store.nextRecordingPath(visit) : library.store.unfiledPath(nameForNow()));
      await requireConsent(path, "record");
      take = Object.assign(await Take.start(context, { path, intake, visit }), { isForVisit: served.isForVisit });
      served.waiting.shift();
      follow();
      return path;
    } catch (error) {
      dropOrder();
      throw error;
    }
  }

  function dropOrder(): void {
    for (const intake of order?.waiting ?? []) intake.close();
    order = undefined;
  }

  async function closeFile(): Promise<void> {
    const notice = await take?.stop();
    take = undefined;
    if (notice) notify(notice);
  }

  /** Signal that waits for a file is part of the recording, and gets it first. */
  async function end(): Promise<void> {
    if (take) take.isForVisit = false;
    await closeFile();
    while (order && order.waiting.length > 0) await openFile(order).then(closeFile);
    dropOrder();
  }

  /** Also called once a file has been created or its disk is back, since the source may have changed meanwhile. */
  function follow(): void {
    if (take ? !take.options.intake.isOver : !order) return;
    inTurn(followSource).catch((error) => take || alarms.raise("recording-ended", toProblem(error)));
  }

  async function followSource(): Promise<void> {
    if (take?.options.intake.isOver) await closeFile();
    if (take || !order) return;
    if (order.waiting.length > 0) {
      await openFile(order);
      alarms.raise("recording-ended", SOURCE_CHANGED, "warning");
    } else if (acquisition.state.phase !== "opening") {
      dropOrder();
      alarms.raise("recording-ended", SOURCE_ENDED, "warning");
    }
  }

  const saveMarker = async (marker: Marker): Promise<void> => {
    if (!take) throw notRecording();
    await take.saveMarker(marker);
  };

  /** At quitting there is no one to ask for another folder, or to tell. */
  async function endUnattended(): Promise<void> {
    const notices: Problem[] = [];
    notify = (notice) => notices.push(notice);
    await end().catch(() => {});
    for (const folder of rescueFolders(context.homeFolder)) {
      const failed = take;
      await failed
        ?.continueIn(folder)
        .then(closeFile)
        .then(() => notices.push(rescued(failed.recorder.status.path)))
        .catch(() => {});
    }
    await take?.abandon();
    dropOrder();
    await leaveNotices(context.homeFolder, notices);
  }

  acquisition.changes.add((state, previous) => {
    if (state.phase === previous.phase && state.streams === previous.streams) return;
    // Another source may have been chosen while this one was away.
    if (state.sourceName !== previous.sourceName) dropOrder();
    if (state.phase === "open") order?.waiting.push(new Intake(acquisition));
    follow();
  });
  library.onConsent(({ study, code, consent }) => {
    const visit = order?.visit;
    if (consent.record || visit?.study !== study || visit.code !== code) return;
    // At once, since a failed disk may keep the file from being ended.
    take?.options.intake.close();
    dropOrder();
    follow();
    alarms.raise("consent", consentRevoked(code), "warning");
  });
  const timer = setInterval(() => {
    if (take && !take.state.failure) follow();
    if (take || acquisition.state.phase === "open") show();
  }, SHOW_EVERY_MS).unref();
  show();
  for (const [index, notice] of (await takeNotices(context.homeFolder)).entries()) {
    alarms.raise(`quitting-${index}`, notice, "warning");
  }

  return {
    fileOf: (visit) => (take?.isOf(visit) ? take.options.path : null),
    start: (visit) => inTurn(() => end().then(() => begin(async () => visit, true))),
    saveMarker,
    stop: (visit) => inTurn(async () => ((take?.options ?? order)?.visit?.folder === visit.folder ? end() : undefined)),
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
      await inTurn(endUnattended);
    },
  };
}
