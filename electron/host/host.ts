import type { ScreenTarget } from "../../shared/contract/screens.ts";
import { toProblem } from "../../shared/core/errors.ts";
import { openLog } from "../platform/log.ts";
import { appVersion } from "../platform/paths.ts";
import { Settings } from "../storage/settings.ts";
import { Acquisition } from "./acquisition.ts";
import { Alarms } from "./alarms.ts";
import { Dispatcher } from "./dispatcher.ts";
import { FileGrants } from "./file-grants.ts";
import { Hub } from "./hub.ts";
import { Jobs } from "./jobs.ts";
import type { HostContext } from "./service.ts";
import { createAnalysisService } from "./services/analysis.ts";
import { createAppService } from "./services/app.ts";
import { createCleaningService } from "./services/cleaning.ts";
import { createExperimentService } from "./services/experiment.ts";
import { createFilesService } from "./services/files.ts";
import { createHardwareService } from "./services/hardware.ts";
import { createIntegrationsService } from "./services/integrations.ts";
import { createLibraryService } from "./services/library.ts";
import { createLiveService } from "./services/live.ts";
import { createRecordingService } from "./services/recording.ts";
import { createResultsService } from "./services/results.ts";
import { createReviewService } from "./services/review.ts";
import { createSourcesService } from "./services/sources.ts";
import type { Gateway, Shell } from "./shell.ts";

/** Everything the app does, without any window: devices, time, files and the contract. */
export interface Host extends Gateway {
  readonly context: HostContext;
  /** The reasons to ask the operator before quitting. */
  busy(): string[];
  navigate(target: ScreenTarget): void;
  /** Reports an error that nothing caught. The host goes on, since a recording may be running. */
  fault(error: unknown): void;
  close(): Promise<void>;
}

export async function startHost(shell: Shell, homeFolder: string): Promise<Host> {
  const log = openLog(homeFolder);
  const hub = new Hub({ shell: shell.kind, appVersion: appVersion() }, log);
  const context: HostContext = {
    homeFolder,
    shell,
    log,
    settings: await Settings.open(homeFolder),
    files: new FileGrants(),
    jobs: new Jobs((jobs) => hub.publish("jobs", jobs)),
    alarms: new Alarms((alarms) => hub.publish("alarms", alarms), log),
    acquisition: new Acquisition({ log }),
    publish: hub.publish,
    onConnections: (listener) => void hub.connectionCounts.add(listener),
  };
  log.event("host", `started ${appVersion()}`);

  const app = createAppService(context);
  const files = createFilesService(context);
  const live = await createLiveService(context, hub);
  const integrations = await createIntegrationsService(context);
  const sources = await createSourcesService(context, integrations);
  const library = await createLibraryService(context);
  const recording = await createRecordingService(context, library, sources);
  const review = await createReviewService(context, library);
  const cleaning = await createCleaningService(context);
  const analysis = await createAnalysisService(context, library);
  const experiment = await createExperimentService(context, { library, recording, analysis, sources });
  const services = [
    app,
    files,
    live,
    integrations,
    sources,
    createHardwareService(context, sources),
    library,
    recording,
    review,
    cleaning,
    analysis,
    createResultsService(context, library),
    experiment,
  ] as const;

  const dispatcher = new Dispatcher(joinHandlers(services), log);
  let navigationCount = 0;
  return {
    context,
    connect: (transport, role) => hub.connect(transport, role, dispatcher),
    mediaPath: (id) => context.files.mediaPath(id),
    grant: (path) => context.files.grant(path),
    busy: () => [...services.flatMap((service) => service.busy?.() ?? []), ...context.jobs.busy()],
    navigate: (target) => hub.publish("navigation", { ...target, serial: ++navigationCount }),
    fault(error) {
      log.fault("host", error);
      context.alarms.raise("fault", toProblem(error), "warning");
    },
    async close() {
      context.jobs.cancelAll();
      // In reverse, so that the protocol ends before its recording, and the recording before its source.
      for (const service of services.toReversed()) {
        try {
          await service.close?.();
        } catch (error) {
          log.fault("closing", error);
        }
      }
      await context.settings.settled();
    },
  };
}

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** Keeps the handlers' types, so that a command without a handler does not compile. */
const joinHandlers = <Each extends { handlers: object }>(services: readonly Each[]): Intersection<Each["handlers"]> =>
  Object.assign({}, ...services.map((service) => service.handlers));
