import type { integrationsCommands } from "../../../shared/contract/areas/integrations.ts";
import type { SourceOptions } from "../../sources/index.ts";
import { eegDevices, findStreams, markerStreamNames } from "../../sources/lsl/streams.ts";
import type { HostContext, Service } from "../service.ts";
import { CortexIntegration } from "./integrations/cortex.ts";
import { LslIntegration } from "./integrations/lsl.ts";
import { OscIntegration } from "./integrations/osc.ts";

export interface IntegrationsService extends Service<typeof integrationsCommands> {
  /** What sources need of these settings. */
  sourceOptions(): SourceOptions;
}

export async function createIntegrationsService(context: HostContext): Promise<IntegrationsService> {
  const show = (): void => context.publish("integrations", { lsl: lsl.state, osc: osc.state, cortex: cortex.state });
  const lsl = new LslIntegration(context, show);
  const osc = new OscIntegration(context, show);
  const cortex = new CortexIntegration(context);
  show();

  /** No change where the identifier is absent; null forgets the file. */
  const pathChange = (key: string, fileId: string | null | undefined): Record<string, string | undefined> =>
    fileId === undefined ? {} : { [key]: fileId === null ? undefined : context.files.pathOf(fileId) };

  return {
    sourceOptions: () => ({ cortex: () => cortex.settings, liblslPath: lsl.libraryPath }),
    handlers: {
      "integrations.setLsl": ({ libraryFileId, ...changes }) =>
        lsl.update({ ...changes, ...pathChange("libraryPath", libraryFileId) }),
      async "integrations.findStreams"() {
        const streams = await findStreams(lsl.libraryPath);
        const markers = markerStreamNames(streams).filter((name) => !lsl.state.sending.includes(name));
        return { eeg: eegDevices(streams), markers };
      },
      "integrations.setOsc": (changes) => osc.update(changes),
      async "integrations.setCortex"({ secret, caFileId, ...changes }) {
        await cortex.update({ ...changes, ...pathChange("caPath", caFileId) }, secret);
        show();
      },
    },
    close() {
      lsl.close();
      osc.close();
    },
  };
}
