import { basename } from "node:path";
import type { sourcesCommands } from "../../../shared/contract/areas/sources.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { optionFields } from "../../../shared/core/option-fields.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import { createSource, listDevices, parseSource, SOURCES, sourceOptions, unknownSource } from "../../sources/index.ts";
import type { LiveSource } from "../../sources/source-type.ts";
import { openAnyRecording } from "../../storage/open-recording.ts";
import type { HostContext, Service } from "../service.ts";
import type { IntegrationsService } from "./integrations.ts";

export interface SourcesService extends Service<typeof sourcesCommands> {
  /** Undefined unless the simulator is the source. */
  simulator(): SimulatorControls | undefined;
  /** In a fast replay the samples' times run ahead of the host's clock. */
  isFastReplay(): boolean;
  /** The file that is being replayed, if one is. */
  replayedPath(): string | undefined;
}

export async function createSourcesService(
  { acquisition, files, publish }: HostContext,
  integrations: IntegrationsService,
): Promise<SourcesService> {
  let simulator: SimulatorControls | undefined;
  let speed = 1;
  let replayedPath: string | undefined;
  const showSimulator = (): void => publish("simulator", simulator?.state ?? null);
  showSimulator();
  publish(
    "sources",
    SOURCES.map(({ options, create, list, ...description }) => ({
      ...description,
      fields: options ? optionFields(options) : [],
      canList: list !== undefined,
    })),
  );
  // The link's figures change every second, which is often enough to show the hidden state as it wanders.
  acquisition.changes.add(({ phase }) => {
    if (!simulator) return;
    if (phase === "idle") simulator = undefined;
    showSimulator();
  });

  async function connect(source: LiveSource, name: string, sourceSpeed = 1, path?: string): Promise<void> {
    await acquisition.connect(source, name);
    [simulator, speed, replayedPath] = [source.simulator, sourceSpeed, path];
    showSimulator();
  }

  function requireSimulator(): SimulatorControls {
    if (simulator) return simulator;
    throw new UserError("not-simulated", { problem: "The source is not the simulator.", remedy: "Start it first." });
  }

  return {
    simulator: () => simulator,
    isFastReplay: () => speed > 1 && acquisition.state.phase === "open",
    replayedPath: () => (acquisition.state.phase === "idle" ? undefined : replayedPath),
    handlers: {
      "sources.list": ({ kind }) => listDevices([kind], integrations.sourceSettings()),
      "sources.listPorts": () => listDevices(["mindwave"]),
      "sources.connect"({ source, seed, ...values }) {
        // A window names a file only by its identifier, so a path is no source here.
        const { type } = parseSource(source);
        if (!type) throw unknownSource(source);
        const options = { ...integrations.sourceSettings(), seed, ...sourceOptions(type, values) };
        return connect(createSource(source, options), type.label);
      },
      async "sources.replay"({ fileId, ...options }) {
        const path = files.pathOf(fileId);
        // A file that will not open is refused before the present source is given up.
        await (await openAnyRecording(path, options.read)).close();
        const name = `Replay of ${basename(path)}${options.speed > 1 ? ` at ${options.speed}×` : ""}`;
        await connect(createSource(path, options), name, options.speed, path);
      },
      "sources.steer"(change) {
        requireSimulator().steer(change);
        showSimulator();
      },
      "sources.blink": () => requireSimulator().blink(),
    },
  };
}
