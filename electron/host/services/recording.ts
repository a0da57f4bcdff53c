import { basename, dirname } from "node:path";
import pLimit from "p-limit";
import * as z from "zod";
import type { RunningRecording, recordingCommands } from "../../../shared/contract/areas/recording.ts";
import { fromProblem, type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { isSilent } from "../../../shared/core/source.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { DELAYS_NAME, delaysSchema } from "../../../shared/measures/display-delay.ts";
import { nowSec } from "../../platform/clock.ts";
import type { Visit } from "../../storage/library/library.ts";
import { noteRecordedReplay } from "../../storage/library/owners.ts";
import { holdsDataOf } from "../../storage/library/withdrawal.ts";
import { notRecording } from "../../storage/recorder/problems.ts";
import { BUFFER_SEC } from "../../storage/recorder/recorder.ts";
import { leaveNotices, takeNotices } from "../../storage/recovery/notices.ts";
import { NO_SIGNAL } from "../recording/problems.ts";
import { type AddedStream, RecordingSession } from "../recording/session.ts";
import { SpaceWatch } from "../recording/space-watch.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";
import type { SourcesService } from "./sources.ts";

export interface RecordingService extends Service<typeof recordingCommands> {
  /** Where the visit's running recording is filed; null if none is running for it. */
  fileOf(visit: Visit): string | null;
  /** Records the live source as the visit's next run, ending any recording that the operator started. Gives its path. */
  start(visit: Visit, addedStream?: AddedStream): Promise<string>;
  /** Adds a sample to the stream that was given to `start`. */
  saveSample(timeSec: number, values: readonly number[]): void;
  /** Resolves once the marker is synced to disk. It is shown and sent to the outlets too. */
  saveMarker(marker: Marker): Promise<void>;
  /** Ends the visit's recording, and no other. If the disk has failed it rejects, and the operator can move the recording. */
  stop(visit: Visit): Promise<void>;
}

const SHOW_EVERY_MS = 500;
const NOTE = "note";
const settingsSchema = z.object({ presets: z.array(z.string()).default(["talked", "moved", "re-wetted"]) });

/** `2026-03-02 14-05-09`, by the local clock. */
const nameForNow = (): string => new Date().toLocaleString("sv-SE").replaceAll(":", "-");

/** The app's recording: files it in the library, and shows its state and problems to the operator. */
export async function createRecordingService(
  context: HostContext,
  library: LibraryService,
  sources: SourcesService,
): Promise<RecordingService> {
  const { acquisition, alarms, files, homeFolder } = context;
  const settings = context.settings.section("recording", settingsSchema);
  const delays = context.settings.section(DELAYS_NAME, delaysSchema);
  const space = new SpaceWatch(alarms);
  const queue = pLimit(1);
  let session: RecordingSession | undefined;
  let recordedVisit: Visit | undefined;
  let isForVisit = false;
  /** Set while the app quits, when notices are kept for the next start. */
  let lastNotices: Problem[] | undefined;

  function running(): RunningRecording | null {
    if (!session?.status) return null;
    const { path, startPath, bufferedSec, ...status } = session.status;
    const bufferLeftSec = Math.max(0, BUFFER_SEC - bufferedSec);
    return {
      ...status,
      name: basename(path, ".xdf"),
      isForVisit,
      bufferLeftSec,
      movedTo: path === startPath ? undefined : path,
    };
  }

  function show(): void {
    const status = session?.status;
    const { phase, streams } = acquisition.state;
    space.check(status ? dirname(status.path) : library.store.folder, phase === "open" ? streams : [], !!status);
    context.publish("recording", { running: running(), freeHours: space.freeHours, presets: settings.get().presets });
  }

  function onChange(): void {
    show();
    library.changed();
  }

  /** `visitOf` is called after the signal has begun to be kept, so that creating a visit's folder costs no sample. */
  async function begin(
    visitOf: () => Promise<Visit | undefined>,
    forVisit: boolean,
    addedStream?: AddedStream,
  ): Promise<string> {
    if (session?.status)
      throw new UserError("already-recording", { problem: "A recording is running.", remedy: "Stop it first." });
    if (sources.isFastReplay()) {
      throw new UserError("fast-replay", {
        problem: "A fast replay cannot be recorded, since markers would not fall on its samples.",
        remedy: "Replay the file at 1×, or import it in the Library.",
      });
    }
    const { status } = acquisition.state;
    if (isSilent(status)) throw fromProblem({ ...NO_SIGNAL, remedy: status?.problem?.remedy ?? NO_SIGNAL.remedy });
    await session?.stop();
    [session, recordedVisit, isForVisit] = [undefined, undefined, forVisit];
    session = await RecordingSession.start({
      acquisition,
      homeFolder,
      isInLibrary: true,
      addedStream,
      async nextPath() {
        recordedVisit ??= await visitOf();
        const path = await (recordedVisit
          ? library.store.nextRecordingPath(recordedVisit)
          : library.store.unfiledPath(nameForNow()));
        const replayedPath = sources.replayedPath();
        if (replayedPath) await noteRecordedReplay(replayedPath, path);
        return path;
      },
      keepAwake: () => context.shell.keepAwake(),
      notify: (notice, level) => (lastNotices ? lastNotices.push(notice) : alarms.raise(notice.code, notice, level)),
      onDisk: (failure) => (failure ? alarms.raise("recording", failure) : alarms.clear("recording")),
      onChange,
    });
    // The delays go with the recording, which may be analysed on another computer or after another check.
    const data = delays.get();
    if (forVisit && Object.values(data).some((delaySec) => delaySec !== undefined))
      acquisition.addMarker({ kind: "marker", label: DELAYS_NAME, timeSec: nowSec(), durationSec: 0, data });
    onChange();
    return session.paths[0];
  }

  async function end(): Promise<void> {
    // If the disk has failed, the recording outlasts the visit and the operator stops it.
    isForVisit = false;
    await session?.stop();
  }

  const isOf = ({ folder }: Visit): boolean => recordedVisit?.folder === folder;
  const saveMarker = (marker: Marker): Promise<void> => session?.saveMarker(marker) ?? Promise.reject(notRecording());

  // A replay of the participant's data ends, and so does any recording of it.
  library.beforeWithdrawal(async (who) => {
    const path = sources.replayedPath();
    if (!path || !(await holdsDataOf(library.store, who, path))) return;
    await queue(end);
    await acquisition.disconnect();
  });
  library.onConsent((enrolment) => session?.applyConsent(enrolment));
  const timer = setInterval(() => (session?.status || acquisition.state.phase === "open") && show(), SHOW_EVERY_MS);
  timer.unref();
  show();
  for (const [index, notice] of (await takeNotices(homeFolder)).entries()) {
    alarms.raise(`quitting-${index}`, notice, "warning");
  }

  return {
    fileOf: (visit) => (isOf(visit) && session?.status?.startPath) || null,
    start: (visit, addedStream) => queue(() => end().then(() => begin(async () => visit, true, addedStream))),
    saveSample: (timeSec, values) => session?.saveSample(timeSec, values),
    saveMarker,
    stop: (visit) => queue(async () => (isOf(visit) ? end() : undefined)),
    handlers: {
      "recording.start": async ({ who }) =>
        void (await queue(() => begin(async () => who && library.store.newVisit(who), false))),
      "recording.stop": () =>
        queue(async () => {
          if (!session?.isRunning) throw notRecording();
          await end();
          return basename(session.paths[session.paths.length - 1], ".xdf");
        }),
      "recording.continueIn": ({ folderId }) =>
        session?.continueIn(files.pathOf(folderId)) ?? Promise.reject(notRecording()),
      "recording.stamp": ({ label, ...stamp }) =>
        saveMarker({
          kind: "marker",
          label: label || NOTE,
          durationSec: 0,
          ...stamp,
          data: { draft: true, note: label ? true : undefined },
        }),
      "recording.mark"({ label, ...stamp }) {
        const isFreeText = label !== "" && !settings.get().presets.includes(label);
        const data = isFreeText ? { note: true } : undefined;
        return saveMarker({ kind: "marker", label: label || NOTE, durationSec: 0, ...stamp, data });
      },
      "recording.setPresets": (presets) => settings.update({ presets: [...new Set(presets)] }).finally(show),
    },
    busy() {
      if (!session?.status) return null;
      return `A recording is running${session.status.failure ? ", and its last part is not saved" : ""}.`;
    },
    async close() {
      clearInterval(timer);
      const notices: Problem[] = [];
      lastNotices = notices;
      await queue(() => session?.stopUnattended()).catch((error) => notices.push(toProblem(error)));
      await leaveNotices(homeFolder, notices);
    },
  };
}
