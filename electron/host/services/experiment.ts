import type { experimentCommands } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { isTrialMarker, type TrialMarker } from "../../../shared/core/trial.ts";
import { compareWithNorms } from "../../../shared/protocols/summary.ts";
import { ProtocolStore } from "../../storage/protocols/store.ts";
import { listVisits } from "../../storage/protocols/visits.ts";
import type { HostContext, Service } from "../service.ts";
import { ActiveVisit } from "../visit/active-visit.ts";
import { modelHandlers } from "../visit/model-handlers.ts";
import { beginVisit, type OpenedVisit, reopenVisit, unfinishedVisits } from "../visit/new-visit.ts";
import type { Player } from "../visit/player.ts";
import { Presenter } from "../visit/presenter.ts";
import { protocolHandlers } from "../visit/protocol-handlers.ts";
import { ratedRunOf, visitState } from "../visit/visit-state.ts";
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

/** Runs guided visits. Windows only show them, so a window that closes or reloads loses nothing. */
export async function createExperimentService(context: HostContext, services: Services): Promise<ExperimentService> {
  const { acquisition, files, log, publish } = context;
  const { library, recording, analysis, sources } = services;
  const protocols = new ProtocolStore(context.homeFolder);
  let visit: ActiveVisit | null = null;
  let isOpening = false;
  let isPublishing = false;

  /** Later, so that the participant's next screen goes out first and many changes make one update. */
  function changed(): void {
    if (isPublishing) return;
    isPublishing = true;
    setImmediate(() => {
      isPublishing = false;
      publish("visit", visit && visitState(visit, presenter.content));
    });
  }

  const presenter = new Presenter(context, (cause) => {
    visit?.interrupt(cause);
    changed();
  });

  function current(): ActiveVisit {
    if (visit) return visit;
    throw new UserError("no-visit", { problem: "No visit is open.", remedy: "Begin one." });
  }

  function player(): Player {
    const found = current().player;
    if (found) return found;
    throw new UserError("nothing-running", { problem: "Nothing is running.", remedy: "Start the protocol first." });
  }

  /** After something that the operator does while the participant goes on. */
  function handBack(done: Promise<void>): Promise<void> {
    if (visit?.player?.run.showing) presenter.giveKeys();
    return done;
  }

  async function open(read: () => Promise<OpenedVisit>): Promise<void> {
    if (visit || isOpening)
      throw new UserError("visit-busy", { problem: "A visit is open.", remedy: "Finish it first." });
    isOpening = true;
    try {
      const { place, record, stimuli } = await read();
      visit = new ActiveVisit(place, record, {
        acquisition,
        presenter,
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
  acquisition.display.add((output) => output.kind === "report" && visit?.pushReport(output));
  acquisition.changes.add(({ status, streams }, previous) => {
    if (!visit || (streams === previous.streams && status?.state === previous.status?.state)) return;
    visit.resetGate();
    if (status?.state !== "streaming") visit.interrupt("dropout");
    changed();
  });
  publish("visit", null);

  return {
    handlers: {
      ...presenter.handlers,
      ...protocolHandlers(context, protocols),
      ...modelHandlers(context, analysis, () => library.store, current),
      "visit.unfinished": () => unfinishedVisits(library.store),
      "visit.begin": (request) => open(() => beginVisit(library.store, protocols, request)),
      "visit.reopen": (wanted) => open(() => reopenVisit(library.store, protocols, wanted)),
      "visit.passGate": ({ overrideReason }) => current().passGate(overrideReason),
      "visit.goTo": (stage) => current().goTo(stage),
      "visit.runCheck": () => current().runCheck(),
      "visit.runBaseline": ({ durationSec }) => current().runBaseline(durationSec),
      "visit.runProtocol": () => current().runProtocol(),
      "visit.pause": () => player().pause("operator"),
      "visit.resume": () => current().resume().finally(changed),
      "visit.skip": () => handBack(player().act((run, nowSec) => run.skip(nowSec))),
      "visit.repeat": ({ trials }) => handBack(current().repeat(trials)),
      "visit.endActivity": () => current().endActivity().finally(changed),
      "visit.ask": (kind) => current().ask(kind),
      async "visit.norms"() {
        const { place, record } = current();
        const alike = (await listVisits(library.store, place.study))
          .map((other) => other.record)
          .filter(({ protocol, simulated }) => protocol.id === record.protocol.id && simulated === record.simulated)
          .filter(({ progress }) => progress.outcomes.length > 0);
        return {
          own: compareWithNorms([ratedRunOf(record)]),
          study: compareWithNorms(alike.map(ratedRunOf)),
          visitCount: alike.length,
        };
      },
      async "visit.leave"({ finished }) {
        const leaving = current();
        try {
          await leaving.leave(finished);
        } finally {
          // A visit whose folder has gone can never be saved, and must not keep the next from beginning.
          visit = null;
          presenter.show({ kind: "message", text: finished ? "Thank you for taking part." : "" });
          changed();
        }
      },
    },
    busy: () => (visit?.player ? "A participant is in the middle of a visit." : null),
    close: () => visit?.leave(false),
  };
}
