import type { Subscription } from "../../../shared/devices/cortex/decoder.ts";
import type { Headset } from "../../../shared/devices/cortex/messages.ts";
import { CORTEX_ERRORS, cortexError } from "../../../shared/devices/cortex/problems.ts";
import type { CortexSettings } from "./settings.ts";
import { CortexError, type CortexSocket } from "./socket.ts";

export type Session = { readonly cortexToken: string; readonly session: string };

/** Reports a cause that may pass, waits a moment, and throws if the socket has closed meanwhile. */
export type Wait = (cause: CortexError) => Promise<void>;

const pending = (number: number): CortexError => new CortexError(cortexError(number, ""), { number });

async function authorize(
  socket: CortexSocket,
  { clientId, clientSecret }: CortexSettings,
  debit?: number,
): Promise<string> {
  const { cortexToken } = await socket.call("authorize", { clientId, clientSecret, debit });
  socket.conceal(cortexToken);
  return cortexToken;
}

/** Resolves to a token once the user has logged in and approved the application. */
export async function logIn(socket: CortexSocket, settings: CortexSettings, wait: Wait): Promise<string> {
  const credentials = { clientId: settings.clientId, clientSecret: settings.clientSecret };
  while ((await socket.call("getUserLogin")).length === 0) await wait(pending(CORTEX_ERRORS.notLoggedIn));
  let { accessGranted } = await socket.call("requestAccess", credentials);
  while (!accessGranted) {
    await wait(pending(CORTEX_ERRORS.notApproved));
    ({ accessGranted } = await socket.call("hasAccessRight", credentials));
  }
  return authorize(socket, settings);
}

/** A scan takes Cortex about 20 s, which is this many polls. */
const LOOKS_PER_SCAN = 20;

const isConnected = ({ status }: Headset): boolean => status === "connected";

/**
 * The headset to use when none was named: a real one before a virtual one, and one that is connected to this computer
 * before one that is only in range. Of several that are alike, any may be a neighbour's, so the user must choose.
 */
function soleHeadset(headsets: readonly Headset[]): Headset | undefined {
  const real = headsets.filter(({ isVirtual }) => !isVirtual);
  const found = [real.filter(isConnected), real, headsets.filter(isConnected)].find(({ length }) => length > 0) ?? [];
  if (found.length <= 1) return found[0];
  throw new CortexError({
    code: "cortex-several-headsets",
    action: "stop",
    problem: `Cortex sees ${found.length} headsets: ${found.map(({ id }) => id).join(", ")}.`,
    remedy: 'Choose yours under "Find headsets…". On the command line, its source is cortex:HEADSET-ID.',
  });
}

/** Resolves once a headset is connected: the one with this id, or else the only one. */
export async function connectHeadset(socket: CortexSocket, id: string | undefined, wait: Wait): Promise<Headset> {
  for (let lookCount = 0; ; lookCount++) {
    const headsets = await socket.call("queryHeadsets");
    const headset = id === undefined ? soleHeadset(headsets) : headsets.find((found) => found.id === id);
    if (headset && isConnected(headset)) return headset;
    if (headset?.status === "discovered") {
      await socket.call("controlDevice", { command: "connect", headset: headset.id });
    } else if (!headset && lookCount % LOOKS_PER_SCAN === 0) {
      await socket.call("controlDevice", { command: "refresh" });
    }
    await wait(pending(CORTEX_ERRORS.noHeadset));
  }
}

/** EEG needs an active session. With no activation left on this computer, one is drawn from the licence. */
export async function openSession(
  socket: CortexSocket,
  settings: CortexSettings,
  token: string,
  headset: Headset,
): Promise<Session> {
  const create = async (cortexToken: string): Promise<Session> => {
    const { id } = await socket.call("createSession", { cortexToken, headset: headset.id, status: "active" });
    return { cortexToken, session: id };
  };
  return create(token).catch(async (error) => {
    if (!(error instanceof CortexError) || error.facts.number !== CORTEX_ERRORS.noActivations) throw error;
    return create(await authorize(socket, settings, 1));
  });
}

/** Cortex reports a refused stream inside a normal result. Only a refusal of the EEG is an error. */
export async function subscribe(socket: CortexSocket, session: Session, { settings }: Headset): Promise<Subscription> {
  const streams = ["eeg", ...(settings?.memsRate ? ["mot"] : []), "dev", "eq"];
  const { success, failure } = await socket.call("subscribe", { ...session, streams });
  const subscription = Object.fromEntries(success.map(({ streamName, cols }) => [streamName, cols]));
  if (subscription.eeg) return subscription;
  throw socket.refusal(
    failure.find(({ streamName }) => streamName === "eeg") ?? { code: CORTEX_ERRORS.noStream, message: "" },
  );
}

/** Errors are ignored, since the session may be gone already. */
export async function closeSession(socket: CortexSocket, session: Session, streams: readonly string[]): Promise<void> {
  if (streams.length > 0) await socket.call("unsubscribe", { ...session, streams }).catch(() => {});
  await socket.call("updateSession", { ...session, status: "close" }).catch(() => {});
}
