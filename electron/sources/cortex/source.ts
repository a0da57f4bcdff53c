import { type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { cancelled } from "../../../shared/core/progress.ts";
import { CortexDecoder, type Subscription } from "../../../shared/devices/cortex/decoder.ts";
import type { Envelope } from "../../../shared/devices/cortex/messages.ts";
import { CORTEX_ERRORS, cortexWarning } from "../../../shared/devices/cortex/problems.ts";
import type { Device } from "../../../shared/devices/listing.ts";
import { type Feed, feedSource } from "../feed.ts";
import { pause, watch } from "../pause.ts";
import type { SourceType } from "../source-type.ts";
import { closeSession, connectHeadset, logIn, openSession, subscribe } from "./handshake.ts";
import { type CortexSettings, cortexSettingsFromEnvironment } from "./settings.ts";
import { CortexError, CortexSocket } from "./socket.ts";

const RETRY_SEC = 1;
const LONGEST_RETRY_SEC = 60;
/** How long Cortex is given to close its session when the source stops. */
const CLOSE_TIMEOUT_SEC = 1;

function requireComplete(settings: CortexSettings): CortexSettings {
  if (!(Number.isInteger(settings.port) && settings.port > 0 && settings.port < 2 ** 16)) {
    const remedy = "Set CIRCUMPLEX_CORTEX_PORT to a whole number up to 65535, or leave it unset.";
    throw new UserError("cortex-port", { problem: "The port for Cortex is not a valid one.", remedy });
  }
  if (settings.clientId && settings.clientSecret) return settings;
  throw new UserError("cortex-credentials", {
    problem: "Cortex needs the client ID and secret of an application registered in your Emotiv account.",
    remedy:
      "Enter them in Settings. On the command line, set CIRCUMPLEX_CORTEX_CLIENT_ID and CIRCUMPLEX_CORTEX_SECRET.",
  });
}

class CortexDriver {
  private readonly decoder: CortexDecoder;
  /** The latest warning that does not end the session. */
  private notice: Problem | undefined;
  /** Sessions in a row that brought no sample. Each has cost one of the licence's activations. */
  private emptySessionCount = 0;

  constructor(
    private headsetId: string | undefined,
    private readonly getSettings: () => CortexSettings,
    private readonly feed: Feed,
  ) {
    this.decoder = new CortexDecoder(feed);
    feed.onSleep = (durationSec) => this.decoder.slept(durationSec);
  }

  async run(): Promise<void> {
    while (!this.feed.stop.aborted) {
      try {
        await this.visit(requireComplete(this.getSettings()));
      } catch (error) {
        if (this.feed.stop.aborted) return;
        if (!(error instanceof CortexError) || error.action === "stop") throw error;
        this.explain(error);
      }
      await pause(Math.min(LONGEST_RETRY_SEC, RETRY_SEC * 2 ** this.emptySessionCount), this.feed.stop);
    }
  }

  private explain(error: CortexError): void {
    const { number, detail } = error.facts;
    if (number !== CORTEX_ERRORS.noHeadset)
      this.feed.report({ state: "unavailable", problem: toProblem(error), detail });
    else this.feed.report({ state: "headset-off", problem: this.notice ?? toProblem(error) });
  }

  /** Opens a socket and a session, and streams until either ends. */
  private async visit(settings: CortexSettings): Promise<void> {
    const { stop } = this.feed;
    const socket = await CortexSocket.open(settings, stop);
    const cutOff = (): void => void setTimeout(() => socket.close(), CLOSE_TIMEOUT_SEC * 1000).unref();
    stop.addEventListener("abort", cutOff);
    const wait = async (cause: CortexError): Promise<void> => {
      this.explain(cause);
      await pause(RETRY_SEC, stop);
      if (stop.aborted) throw cancelled();
    };
    socket.onNotice = (message) => this.hearWarning(message);
    try {
      const token = await logIn(socket, settings, wait);
      const headset = await connectHeadset(socket, this.headsetId, wait);
      // A recording must not move to another person's headset.
      this.headsetId = headset.id;
      this.notice = undefined;
      const session = await openSession(socket, settings, token, headset);
      let subscription: Subscription = {};
      this.emptySessionCount++;
      try {
        const early: Envelope[] = [];
        socket.onNotice = (message) => early.push(message);
        subscription = await subscribe(socket, session, headset);
        this.decoder.connect(headset, subscription, this.feed.nowSec());
        await this.stream(socket, session.session, early);
        if (this.decoder.hasStreamed) this.emptySessionCount = 0;
      } finally {
        socket.onNotice = () => {};
        this.decoder.flush();
        await closeSession(socket, session, Object.keys(subscription));
      }
    } finally {
      stop.removeEventListener("abort", cutOff);
      socket.close();
    }
  }

  /** Returns the warning if it ends the session. */
  private hearWarning({ warning }: Envelope, sessionId?: string): Problem | undefined {
    const found = warning && cortexWarning(warning.code);
    const about = Object(warning?.message) as { sessionId?: unknown; headsetId?: unknown };
    const isAnothers =
      (about.sessionId ?? sessionId) !== sessionId ||
      (this.headsetId && (about.headsetId ?? this.headsetId) !== this.headsetId);
    if (!found || isAnothers) return undefined;
    const { endsSession, ...problem } = found;
    if (!endsSession) this.notice = problem;
    return endsSession ? problem : undefined;
  }

  /** `early` holds samples that came in the same read as the reply to the subscription. */
  private async stream(socket: CortexSocket, sessionId: string, early: readonly Envelope[]): Promise<void> {
    const { decoder, feed } = this;
    const ended = new Promise<void>((resolve) => {
      socket.onClose(resolve);
      socket.onNotice = (message) => {
        if (message.sid === sessionId) decoder.push(message, feed.nowSec());
        const problem = this.hearWarning(message, sessionId);
        if (!problem) return;
        feed.report({ state: "signal-lost", problem });
        resolve();
      };
      for (const message of early) socket.onNotice(message);
    });
    await watch(feed.stop, ended, () => {
      const status = decoder.status(feed.nowSec());
      const notices = this.notice ? [`${this.notice.problem} ${this.notice.remedy}`] : [];
      feed.report({ ...status, warnings: [...(status.warnings ?? []), ...notices] });
    });
  }
}

/** Cortex is not asked until it has been set up. */
async function listHeadsets(settings: CortexSettings): Promise<Omit<Device, "kind">[]> {
  if (!settings.clientId) return [];
  const socket = await CortexSocket.open(requireComplete(settings), new AbortController().signal);
  const headsets = await socket.call("queryHeadsets").finally(() => socket.close());
  return headsets.map(({ id, status, isVirtual }) => ({
    source: `cortex:${id}`,
    name: id,
    description: isVirtual ? "Virtual, with a simulated signal" : status === "connected" ? "Connected" : "In range",
  }));
}

/** An Emotiv headset through Emotiv's own service. Settings are read anew at each attempt to connect. */
export const cortex: SourceType = {
  name: "cortex",
  label: "Emotiv Cortex",
  description: "Emotiv's official route, for any firmware. It needs their licence for raw EEG.",
  argument: { name: "HEADSET-ID", label: "Headset ID" },
  deviceNoun: "headset",
  searchHint: "Switch the headset on, and look for it in EMOTIV Launcher.",
  list: ({ cortex: getSettings = cortexSettingsFromEnvironment }) => listHeadsets(getSettings()),
  create: (headsetId, { cortex: getSettings = cortexSettingsFromEnvironment }) =>
    feedSource((feed) => new CortexDriver(headsetId, getSettings, feed).run()),
};
