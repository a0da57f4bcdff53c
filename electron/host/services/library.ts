import { basename, dirname, sep } from "node:path";
import pLimit from "p-limit";
import type { LibraryListing, libraryCommands } from "../../../shared/contract/areas/library.ts";
import { type Problem, toProblem } from "../../../shared/core/errors.ts";
import { removeCaches } from "../../storage/library/caches.ts";
import { unlistedRescues, updateConsentCopies } from "../../storage/library/continuations.ts";
import { libraryFolderOf, updateInfo } from "../../storage/library/identity.ts";
import {
  chosenLibrary,
  type Enrolment,
  Library,
  librarySettingsSchema,
  type Who,
} from "../../storage/library/library.ts";
import {
  deleteRecording,
  filedPath,
  fileRecording,
  findRecording,
  listRecordings,
} from "../../storage/library/recordings.ts";
import { usableTrialsIn } from "../../storage/library/study-data.ts";
import { stillRecording } from "../../storage/recorder/problems.ts";
import { listUnfinished } from "../../storage/recovery/unfinished.ts";
import { readAddedMarkers } from "../../storage/review/added-markers.ts";
import { runLibraryTask } from "../../workers/library-job.ts";
import { Listeners } from "../listeners.ts";
import type { HostContext, Service } from "../service.ts";
import { studyHandlers } from "./library/studies.ts";
import { Summaries } from "./library/summaries.ts";
import { exportRecordings, importFiles } from "./library/transfers.ts";

export interface LibraryService extends Service<typeof libraryCommands> {
  /** The library in the folder that is now chosen. */
  readonly store: Library;
  /** Tells the windows that the listing has changed. */
  changed(): void;
  /** Calls back before recordings are moved or deleted. */
  onRemoval(listener: () => void): void;
  /** Calls back before a withdrawal, so that work on the data stops, and again after it, when models may be gone. */
  onWithdrawn(listener: () => void): void;
  /** A withdrawal waits for `prepare`, and does not happen if that rejects. */
  beforeWithdrawal(prepare: (who: Who) => Promise<void>): void;
  /** Calls back once a participant's consent has been changed. */
  onConsent(listener: (enrolment: Enrolment) => void): void;
}

export async function createLibraryService(context: HostContext): Promise<LibraryService> {
  const { homeFolder, files, shell } = context;
  const settings = context.settings.section("library", librarySettingsSchema);
  let store = chosenLibrary(context.settings, homeFolder);
  let revision = 0;
  // Two imports or merges at once could choose the same free name.
  const importQueue = pLimit(1);
  const changed = (): void => context.publish("library", { folder: store.folder, revision: ++revision });
  const summaries = new Summaries(changed);
  const onError = (error: unknown): void => context.log.fault("library", error);
  const [removals, withdrawals] = [new Listeners<[]>(onError), new Listeners<[]>(onError)];
  const preparations: ((who: Who) => Promise<void>)[] = [];
  const consents = new Listeners<[Enrolment]>(onError);

  const runningPaths = async (): Promise<string[]> =>
    (await listUnfinished(homeFolder)).flatMap(({ path, isBeingWritten }) => (isBeingWritten ? path : []));

  async function list(): Promise<LibraryListing> {
    await store.prepare();
    const problems: Problem[] = [];
    const note = (error: unknown): void => void problems.push(toProblem(error));
    const [studies, found, running] = await Promise.all([
      store.studies(note),
      listRecordings(store, undefined, note),
      runningPaths(),
    ]);
    summaries.request(
      store,
      found.filter(({ path }) => !running.includes(path)),
    );
    const recordings = found.map(async (stored) => {
      const { path, ...entry } = stored;
      const { summary, problem } = summaries.of(stored);
      const addedCount = (await readAddedMarkers(path).catch(note))?.length ?? 0;
      const markerCount = (summary?.markerCount ?? 0) + addedCount;
      const counted =
        summary?.usableTrialCount && (await usableTrialsIn(filedPath(store, entry.id)).catch(() => undefined));
      const usableTrialCount = counted ?? summary?.usableTrialCount ?? 0;
      return {
        ...entry,
        summary: summary && { ...summary, markerCount, usableTrialCount },
        problem,
        isRunning: running.includes(path),
      };
    });
    for (const path of await unlistedRescues(found, homeFolder)) {
      if (running.includes(path)) continue;
      problems.push({
        code: "recording-moved",
        problem: `"${path}" was rescued from a failed disk, and is not in the Library.`,
        remedy: "Import it.",
      });
    }
    return { station: await store.station(), studies, recordings: await Promise.all(recordings), problems };
  }

  const thenPublish = <Result>(work: Promise<Result>): Promise<Result> => work.finally(changed);

  /** Closes every open recording, before some are moved or deleted. */
  async function closeRecordings(): Promise<void> {
    removals.emit();
    await summaries.stop();
  }

  async function forEachFinished(ids: readonly string[], work: (id: string) => Promise<unknown>): Promise<void> {
    const running = await runningPaths();
    const paths = await Promise.all(ids.map(async (id) => (await findRecording(store, id)).path));
    if (paths.some((path) => running.includes(path))) throw stillRecording();
    await closeRecordings();
    await removeCaches(paths, homeFolder);
    for (const id of ids) await work(id);
  }

  /** Stops all work on these participants' data while `work` deletes it. */
  async function withdrawing<Result>(leaving: readonly Who[], work: () => Promise<Result>): Promise<Result> {
    withdrawals.emit();
    for (const who of leaving) for (const prepare of preparations) await prepare(who);
    await closeRecordings();
    return thenPublish(work()).finally(() => withdrawals.emit());
  }

  async function changeConsent(enrolment: Enrolment): Promise<void> {
    await store.changeConsent(enrolment);
    consents.emit(enrolment);
    await updateConsentCopies(store, enrolment, homeFolder);
  }

  async function applyConsents(): Promise<void> {
    for (const participant of (await store.studies()).flatMap(({ participants }) => participants))
      consents.emit(participant);
  }

  async function setFolder(folder: string): Promise<void> {
    if ((await runningPaths()).some((path) => path.startsWith(store.folder + sep))) throw stillRecording();
    const chosen = new Library(folder);
    await chosen.prepare();
    await summaries.stop();
    store = chosen;
    await settings.update({ folder });
  }

  changed();
  void recover(context).then(changed, (error) => context.log.fault("recovery", error));
  return {
    get store() {
      return store;
    },
    changed,
    onRemoval: (listener) => void removals.add(listener),
    onWithdrawn: (listener) => void withdrawals.add(listener),
    beforeWithdrawal: (prepare) => void preparations.push(prepare),
    onConsent: (listener) => void consents.add(listener),
    handlers: {
      ...studyHandlers(context, { library: () => store, changed, inTurn: importQueue, withdrawing, applyConsents }),
      "library.list": list,
      "library.setStation": ({ prefix }) => thenPublish(store.setStation(prefix)),
      "library.setFolder": ({ folderId }) => thenPublish(setFolder(files.pathOf(folderId))),
      "library.createStudy": ({ study }) => thenPublish(store.createStudy(study)),
      "library.deleteStudy": ({ study }) => thenPublish(store.deleteStudy(study)),
      "library.enrol": async (enrolment) => void (await thenPublish(store.enrol(enrolment))),
      "library.changeConsent": (enrolment) => thenPublish(changeConsent(enrolment)),
      "library.planWithdrawal": (who) => runLibraryTask("planWithdrawal", { folder: store.folder, who, homeFolder }),
      "library.withdraw": (who) =>
        withdrawing([who], () => runLibraryTask("withdraw", { folder: store.folder, who, homeFolder })),
      "library.setNotes": async ({ id, notes }) =>
        void (await thenPublish(updateInfo(filedPath(store, id), { notes }))),
      "library.file": ({ ids, who }) => thenPublish(forEachFinished(ids, (id) => fileRecording(store, id, who))),
      "library.delete": ({ ids }) => thenPublish(forEachFinished(ids, (id) => deleteRecording(store, id))),
      "library.handle": async ({ id }) => files.grant((await findRecording(store, id)).path),
      "library.reveal": async ({ id }) =>
        shell.reveal(id === undefined ? store.folder : (await findRecording(store, id)).path),
      "library.import": (request) => thenPublish(importQueue(() => importFiles(context, store, request))),
      "library.export": (request) => exportRecordings(context, store, request),
    },
    close: () => summaries.stop(),
  };
}

/** Ends the recordings that a crash left open, and tells the operator. */
async function recover({ homeFolder, alarms }: HostContext): Promise<void> {
  if ((await listUnfinished(homeFolder)).every(({ isBeingWritten }) => isBeingWritten)) return;
  for (const [index, recovery] of (await runLibraryTask("recover", { homeFolder })).entries()) {
    const recovered = {
      code: "recovered",
      problem: `The recording "${basename(recovery.path)}" was interrupted, and has been recovered.`,
      remedy: `It holds all that was saved before the interruption. ${libraryFolderOf(recovery.path) ? "Check it in the Library." : `It is in "${dirname(recovery.path)}", outside the Library's folder.`}`,
    };
    alarms.raise(`recovery-${index}`, "problem" in recovery ? recovery.problem : recovered, "warning");
  }
}
