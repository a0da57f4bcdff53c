import { basename } from "node:path";
import type { sourcesCommands } from "../../../shared/contract/areas/sources.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { optionFields } from "../../../shared/core/option-fields.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import { rememberedDevices } from "../../sources/bluetooth/remembered.ts";
import { combineSources, type NamedSource } from "../../sources/group.ts";
import { createSource, listDevices, parseSource, SOURCES, sourceOptions, unknownSource } from "../../sources/index.ts";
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

/** Before a recording starts, a source that opens late costs nothing, so the others are shown almost at once. */
const GROUP_WAIT_SEC = 1;

/** `path` is the file that it replays. */
type Chosen = NamedSource & { readonly spec: string; readonly speed?: number; readonly path?: string };

export async function createSourcesService(
  { acquisition, files, publish, settings }: HostContext,
  integrations: IntegrationsService,
): Promise<SourcesService> {
  let simulator: SimulatorControls | undefined;
  let chosen: readonly Chosen[] = [];
  const showRemembered = (): void => publish("rememberedDevices", remembered.names());
  const remembered = rememberedDevices(settings, showRemembered);
  showRemembered();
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

  const connected = (): readonly Chosen[] => (acquisition.state.phase === "idle" ? [] : chosen);

  /** Opens them all afresh, so that they start together. */
  async function connect(sources: readonly Chosen[]): Promise<void> {
    const source = combineSources(sources, { speed: sources[0].speed, waitSec: GROUP_WAIT_SEC });
    await acquisition.connect(source, sources.map(({ name }) => name).join(" + "));
    [simulator, chosen] = [source.simulator, sources];
    showSimulator();
  }

  function requireSimulator(): SimulatorControls {
    if (simulator) return simulator;
    throw new UserError("not-simulated", { problem: "The source is not the simulator.", remedy: "Start it first." });
  }

  return {
    simulator: () => simulator,
    isFastReplay: () => connected().some(({ speed = 1 }) => speed > 1) && acquisition.state.phase === "open",
    replayedPath: () => connected().find(({ path }) => path)?.path,
    handlers: {
      "sources.list": ({ kind }) => listDevices([kind], integrations.sourceSettings()),
      "sources.listPorts": () => listDevices(["mindwave"]),
      "sources.connect"({ source, seed, add, ...values }) {
        // A window names a file only by its identifier, so a path is no source here.
        const { type, argument } = parseSource(source);
        if (!type) throw unknownSource(source);
        const options = { ...integrations.sourceSettings(), remembered, seed, ...sourceOptions(type, values) };
        const path = type.argument?.isFile ? files.pathOf(argument ?? "") : undefined;
        const spec = path ? `${type.name}:${path}` : source;
        const others = add ? connected().filter((other) => other.spec !== spec) : [];
        // The LSL stream's or the Bluetooth device's own name tells several sources apart.
        const ownName = path ? `Replay of ${basename(path)}` : add || type.name === "bluetooth" ? argument : undefined;
        const label = ownName ?? type.label;
        const name = others.some((other) => other.name === label) ? `${label} (${others.length + 1})` : label;
        return connect([...others, { name, spec, path, source: createSource(spec, options) }]);
      },
      "sources.remove"({ name }) {
        const others = connected().filter((other) => other.name !== name);
        if (others.length === connected().length) return;
        return others.length > 0 ? connect(others) : acquisition.disconnect();
      },
      async "sources.replay"({ fileId, ...options }) {
        const path = files.pathOf(fileId);
        // A file that will not open is refused before the present source is given up.
        await (await openAnyRecording(path, options.read)).close();
        const name = `Replay of ${basename(path)}${options.speed > 1 ? ` at ${options.speed}×` : ""}`;
        await connect([{ name, spec: path, path, speed: options.speed, source: createSource(path, options) }]);
      },
      "sources.steer"(change) {
        requireSimulator().steer(change);
        showSimulator();
      },
      "sources.blink": () => requireSimulator().blink(),
    },
  };
}
