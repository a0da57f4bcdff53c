import type { integrationsCommands } from "../../../shared/contract/areas/integrations.ts";
import { eegDevices, findStreams, markerStreamNames } from "../../sources/lsl/streams.ts";
import type { SourceSettings } from "../../sources/source-type.ts";
import { CortexIntegration } from "../cortex-settings.ts";
import type { HostContext, Service } from "../service.ts";

export interface IntegrationsService extends Service<typeof integrationsCommands> {
  /** The settings that sources need. */
  sourceSettings(): SourceSettings;
}

export async function createIntegrationsService(context: HostContext): Promise<IntegrationsService> {
  const { acquisition, alarms, settings } = context;
  const show = (): void => context.publish("integrations", { ...outlets.state, cortex: cortex.state });
  const outlets = acquisition.openOutlets(settings, {
    warn: (key, problem) => (problem ? alarms.raise(key, problem, "warning") : alarms.clear(key)),
    onChange: show,
  });
  const cortex = new CortexIntegration(context);
  show();

  /** No change where the identifier is absent; null forgets the file. */
  const pathChange = (key: string, fileId: string | null | undefined): Record<string, string | undefined> =>
    fileId === undefined ? {} : { [key]: fileId === null ? undefined : context.files.pathOf(fileId) };

  return {
    sourceSettings: () => ({ cortex: () => cortex.settings, liblslPath: outlets.liblslPath }),
    handlers: {
      "integrations.setLsl": ({ libraryFileId, ...changes }) =>
        outlets.updateLsl({ ...changes, ...pathChange("libraryPath", libraryFileId) }),
      async "integrations.findStreams"() {
        const streams = await findStreams(outlets.liblslPath);
        const markers = markerStreamNames(streams).filter((name) => !outlets.state.lsl.sending.includes(name));
        return { eeg: eegDevices(streams), markers };
      },
      "integrations.setOsc": (changes) => outlets.updateOsc(changes),
      async "integrations.setCortex"({ secret, caFileId, ...changes }) {
        await cortex.update({ ...changes, ...pathChange("caPath", caFileId) }, secret);
        show();
      },
    },
  };
}
