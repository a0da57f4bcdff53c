import { type Host, startHost } from "../host/host.ts";
import { memorySecrets, type Shell } from "../host/shell.ts";
import { keepAwake } from "../platform/keep-awake.ts";
import { serveMonitor, startServer } from "./server.ts";

export interface BrowserApp {
  readonly host: Host;
  readonly address: string;
  readonly participantAddress: string;
  close(): Promise<void>;
}

/** The whole app under plain Node, for a browser on this computer. */
export async function startBrowserApp(homeFolder: string, port = 0): Promise<BrowserApp> {
  let participantAddress = "";
  const shell: Shell = {
    kind: "browser",
    secrets: memorySecrets(),
    chooseFiles: async () => [],
    // Where the system refuses, the operator's page still holds a wake lock while it is visible.
    keepAwake: () => keepAwake(() => host.context.log.event("keep awake", "refused")),
    displays: () => [],
    openParticipantWindow: () => ({ address: participantAddress }),
    closeParticipantWindow: () => {},
    reveal: () => {},
    serveMonitor: ({ otherMachines }) => serveMonitor(host, otherMachines),
  };
  const host: Host = await startHost(shell, homeFolder);
  const server = await startServer(host, { roles: ["operator", "participant"], port }).catch(async (error) => {
    await host.close();
    throw error;
  });
  [participantAddress] = server.addresses("participant");
  return {
    host,
    address: server.addresses("operator")[0],
    participantAddress,
    async close() {
      await host.close();
      await server.close();
    },
  };
}
