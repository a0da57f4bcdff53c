import type { experimentCommands } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { isTrialMarker, type TrialMarker } from "../../../shared/core/trial.ts";
import { ENGLISH } from "../../../shared/protocols/languages/language.ts";
import { type ProtocolRunner, staleAnswer } from "../../../shared/protocols/runner.ts";
import { compareWithNorms } from "../../../shared/protocols/summary.ts";
import { ProtocolStore } from "../../storage/protocols/store.ts";
import { listVisits, withProgress } from "../../storage/protocols/visits.ts";
import type { HostContext, Service } from "../service.ts";
import { ActiveVisit, STOP_ALARM } from "../visit/active-visit.ts";
import { modelHandlers } from "../visit/model-handlers.ts";
import { beginVisit, closeVisit, type OpenedVisit, reopenVisit, unfinishedVisits } from "../visit/open-visit.ts";
import { BLANK, ParticipantWindow, WAITING } from "../visit/participant-window.ts";
import { planHandlers } from "../visit/plan-handlers.ts";
import { protocolHandlers } from "../visit/protocol-handlers.ts";
import { ratedTrialsOf, visitState } from "../visit/visit-state.ts";
import type { AnalysisService } from "./analysis.ts";
import type { LibraryService } from "./library.ts";
import type { RecordingService } from "./recording.ts";
import type { SourcesService } from "./sources.ts";

export type ExperimentService = Service<typeof experimentCommands>;

type Services = {
  library: LibraryService;
  recording: RecordingService;
  analysis: AnalysisService;
  sources: SourcesService;
};

/** After this the participant has left, and the next one may sit down before their visit begins. */
const THANKS_MS = 60_000;

/** Runs guided visits. Windows only show them, so a window that closes or reloads loses nothing. */
export async function createExperimentService(context: HostContext, services: Services): Promise<ExperimentService> {
  const { acquisition, alarms, files, log, publish, shell } = context;
  const { library, recording, analysis, sources } = services;
  const protocols = new ProtocolStore(context.homeFolder);
  let visit: ActiveVisit | null = null;
  let isOpening = false;
  let isPublishing = false;

  /** Publishes the visit a moment later, so that the participant's screen goes out first and changes are batched. */
  function changed(): void {
    if (isPublishing) return;
    isPublishing = true;
    setImmediate(() => {
      isPublishing = false;
      publish("visit", visit && visitState(visit, participantWindow.content));
    });
  }

  const participantWindow = new ParticipantWindow(context, () => visit?.interrupt("window"), changed);

  const isOnScreen = ({ screenId }: { screenId: number }): boolean => screenId === participantWindow.screenId;

  function current(): ActiveVisit {
    if (visit) return visit;
    throw new UserError("no-visit", { problem: "No visit is open.", remedy: "Begin one." });
  }

  function runner(): ProtocolRunner {
    const found = current().activity?.runner;
    if (found) return found;
    throw new UserError("nothing-running", { problem: "Nothing is running.", remedy: "Start the protocol first." });
  }

  /** The operator's click took the keyboard focus, which a participant who is still responding needs back. */
  function refocus(done: Promise<void>): Promise<void> {
    if (visit?.activity?.runner.isRunning) participantWindow.focus();
    return done;
  }

  function requireNoVisit(): void {
    if (visit || isOpening)
      throw new UserError("visit-busy", { problem: "A visit is open.", remedy: "Finish it first." });
  }

  async function open(read: () => Promise<OpenedVisit>): Promise<void> {
    requireNoVisit();
    isOpening = true;
    try {
      const { place, record, progress, stimuli, studyVisits } = await read();
      await analysis.unloadPersonal(place);
      // The model may since have been deleted, and the visit then goes on without it.
      if (record.modelId) await analysis.goLiveForVisit(record.modelId).catch((error) => log.fault("model", error));
      participantWindow.setLanguage(record.language ?? ENGLISH);
      participantWindow.show(WAITING);
      // The last person's rest must not serve this one.
      acquisition.changeRest({ origin: "start" });
      visit = new ActiveVisit(place, record, progress, {
        acquisition,
        alarms,
        publish,
        studyVisits,
        participantWindow,
        recording,
        simulator: sources.simulator,
        addressOf: (file) => files.mediaAddress(stimuli.get(file)?.path ?? ""),
        onChange: changed,
        onFault: (error) => log.fault("visit", error),
      });
    } finally {
      isOpening = false;
      changed();
    }
  }

  async function adaptTo(trial: TrialMarker, { place }: ActiveVisit): Promise<void> {
    if ((await library.store.participant(place)).consent.train) acquisition.learnFrom(trial);
  }

  acquisition.events.add((event) => {
    visit?.push(event);
    if (visit && event.kind === "marker" && isTrialMarker(event)) {
      adaptTo(event, visit).catch((error) => log.fault("adaptation", error));
    }
    if (visit && event.kind === "estimate") changed();
  });
  acquisition.display.add((output) => output.kind === "report" && visit?.activity?.check?.pushReport(output));
  acquisition.changes.add(({ phase, status, streams }, previous) => {
    const isSame = phase === previous.phase && streams === previous.streams && status?.state === previous.status?.state;
    if (!visit || isSame) return;
    visit.resetGate();
    if (phase === "ended" || phase === "failed") visit.interrupt("recording-ended");
    else if (status?.state !== "streaming") visit.interrupt("dropout");
    changed();
  });
  publish("visit", null);

  return {
    handlers: {
      "participant.answer": (report) => (visit ? visit.answer(report) : Promise.reject(staleAnswer())),
      "participant.onset": (report) => (isOnScreen(report) ? visit?.onset(report) : undefined),
      "participant.failure"(report) {
        if (isOnScreen(report) && participantWindow.content.kind === "step") visit?.interrupt("stimulus");
      },
      "participant.stop"() {
        const blankId = participantWindow.show(BLANK);
        visit?.stop().catch((error) => log.fault("visit", error));
        const remedy = "Their screen is blank and silent. Ask how they are before you go on.";
        alarms.raise(STOP_ALARM, { code: "stop-key", problem: "The participant pressed the stop key.", remedy });
        return blankId;
      },
      "presentation.displays": () => shell.displays(),
      "presentation.open": () => participantWindow.open(),
      "presentation.close": () => shell.closeParticipantWindow(),
      "presentation.set": (presentation) => participantWindow.configure(presentation),
      ...protocolHandlers(context, protocols, () => library.store),
      ...planHandlers(library, protocols, () => visit, current),
      ...modelHandlers(context, analysis, () => library.store, current),
      "visit.unfinished": () => unfinishedVisits(library.store),
      "visit.begin": (request) => open(() => beginVisit(library.store, protocols, request)),
      "visit.reopen": (wanted) => open(() => reopenVisit(library.store, protocols, wanted)),
      "visit.close"(wanted) {
        requireNoVisit();
        return closeVisit(library.store, wanted).finally(library.changed);
      },
      "visit.passGate": ({ overrideReason }) => current().passGate(overrideReason),
      "visit.goTo": (stage) => current().goTo(stage),
      "visit.runCheck": () => current().runCheck(),
      "visit.runBaseline": ({ durationSec }) => current().runBaseline(durationSec),
      "visit.runProtocol": () => current().runProtocol(),
      "visit.pause": () => runner().pause("operator"),
      "visit.resume": () => current().resume().finally(changed),
      "visit.skip": () => refocus(runner().skip()),
      "visit.repeat": ({ trials }) => refocus(current().repeat(trials)),
      "visit.endActivity": () => current().endActivity().finally(changed),
      "visit.ask": (kind) => current().ask(kind),
      async "visit.norms"() {
        const own = current();
        const { protocol, simulated } = own.record;
        const alike = (await listVisits(library.store, own.place.study)).filter(
          ({ record }) => record.protocol.id === protocol.id && record.simulated === simulated,
        );
        const begun = (await withProgress(alike)).filter(({ progress }) => progress.outcomes.length > 0);
        return {
          own: compareWithNorms([ratedTrialsOf(own)]),
          study: compareWithNorms(begun.map(ratedTrialsOf)),
          visitCount: begun.length,
        };
      },
      async "visit.leave"({ finished }) {
        const leaving = current();
        try {
          await leaving.leave(finished);
        } finally {
          // A visit whose folder has gone can never be saved, and must not keep the next from beginning.
          visit = null;
          const screenId = participantWindow.show(
            finished ? { kind: "message", text: "Thank you for taking part." } : BLANK,
          );
          setTimeout(() => isOnScreen({ screenId }) && participantWindow.show(BLANK), THANKS_MS).unref();
          // A group model has learnt from this participant's ratings, which must not shape the next person's estimates.
          acquisition.resetPipeline("visit");
          await analysis.unloadPersonal();
        }
      },
    },
    busy: () => (visit?.activity ? "A participant is in the middle of a visit." : null),
    close: () => visit?.leave(false),
  };
}
