import { once } from "node:events";
import { readFile } from "node:fs/promises";
import type { TLSSocket } from "node:tls";
import WebSocket from "ws";
import { type Problem, UserError } from "../../../shared/core/errors.ts";
import {
  type Envelope,
  envelopeSchema,
  type Method,
  RESULTS,
  type ResultOf,
} from "../../../shared/devices/cortex/messages.ts";
import { cortexError, type ErrorAction } from "../../../shared/devices/cortex/problems.ts";
import type { CortexSettings } from "./settings.ts";

const MESSAGE_BYTE_LIMIT = 1 << 20;
/** Long, because Cortex asks Emotiv's servers to authorise. */
const REPLY_LIMIT_SEC = 30;

export class CortexError extends UserError {
  readonly action: ErrorAction;

  constructor(
    { code, action, ...text }: Problem & { readonly action: ErrorAction },
    readonly facts: { readonly number?: number; readonly detail?: string } = {},
  ) {
    super(code, text);
    this.action = action;
  }
}

const unreachable = (): CortexError =>
  new CortexError({
    code: "cortex-unreachable",
    action: "retry",
    problem: "Emotiv Cortex is not answering on this computer.",
    remedy: "Start EMOTIV Launcher and log in. Circumplex connects by itself.",
  });

function untrusted(fingerprint: string, { fingerprint: before }: CortexSettings): CortexError {
  const problem = before
    ? "Cortex's certificate is not the one that was trusted before, so the secret was not sent."
    : "Cortex's certificate is not trusted yet, so the secret was not sent.";
  const remedy =
    "Choose Emotiv's root certificate in Settings, or confirm this fingerprint if EMOTIV Launcher is running. On the command line, set CIRCUMPLEX_CORTEX_CA or CIRCUMPLEX_CORTEX_FINGERPRINT.";
  return new CortexError({ code: "cortex-untrusted", action: "retry", problem, remedy }, { detail: fingerprint });
}

const bareHex = (fingerprint = ""): string => fingerprint.replace(/[\s:]/g, "").toUpperCase();

/** JSON-RPC with the Cortex service on this computer. */
export class CortexSocket {
  /** Hears warnings and samples. */
  onNotice: (message: Envelope) => void = () => {};
  private readonly waiting = new Map<number, (reply: Envelope | undefined) => void>();
  private lastId = 0;

  private constructor(
    private readonly socket: WebSocket,
    private readonly secrets: string[],
  ) {
    socket.on("message", (data) => this.receive(String(data)));
    socket.on("close", () => {
      for (const settle of this.waiting.values()) settle(undefined);
    });
  }

  /** Checks the certificate, for this socket alone, before any request is sent. */
  static async open(settings: CortexSettings, stop: AbortSignal): Promise<CortexSocket> {
    const socket = new WebSocket(`wss://localhost:${settings.port}`, {
      ca: settings.caPath ? await readFile(settings.caPath) : undefined,
      rejectUnauthorized: false,
      maxPayload: MESSAGE_BYTE_LIMIT,
      handshakeTimeout: REPLY_LIMIT_SEC * 1000,
    });
    let refusal: CortexError | undefined = unreachable();
    // Every error is followed by a close.
    socket.on("error", () => {});
    socket.once("upgrade", (response) => {
      const tls = response.socket as TLSSocket;
      const { fingerprint256 } = tls.getPeerCertificate();
      const confirmed = Boolean(fingerprint256) && bareHex(fingerprint256) === bareHex(settings.fingerprint);
      refusal = tls.authorized || confirmed ? undefined : untrusted(fingerprint256, settings);
    });
    const opened = await once(socket, "open", { signal: stop }).catch(() => undefined);
    if (opened && !refusal) return new CortexSocket(socket, [settings.clientSecret]);
    socket.terminate();
    throw refusal ?? unreachable();
  }

  private get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  onClose(listener: () => void): void {
    if (this.isOpen) this.socket.once("close", listener);
    else listener();
  }

  async call<Name extends Method>(method: Name, params: object = {}): Promise<ResultOf<Name>> {
    const reply = this.isOpen ? await this.exchange(method, params) : undefined;
    if (!reply) throw unreachable();
    if (reply.error) throw this.refusal(reply.error);
    const result = RESULTS[method].safeParse(reply.result);
    if (result.success) return result.data as ResultOf<Name>;
    const problem = `Cortex's answer to ${method} is not in the documented form.`;
    throw new CortexError({
      code: "cortex-protocol",
      action: "stop",
      problem,
      remedy: "Update EMOTIV Launcher and Circumplex.",
    });
  }

  /** Keeps this text out of every message that is shown or logged. */
  conceal(secret: string): void {
    this.secrets.push(secret);
  }

  refusal({ code, message }: { code: number; message: string }): CortexError {
    const concealed = this.secrets.reduce((text, secret) => text.replaceAll(secret, "…"), message);
    return new CortexError(cortexError(code, concealed), { number: code });
  }

  close(): void {
    this.socket.terminate();
  }

  private exchange(method: Method, params: object): Promise<Envelope | undefined> {
    const id = ++this.lastId;
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.close(), REPLY_LIMIT_SEC * 1000);
      this.waiting.set(id, (reply) => {
        clearTimeout(timer);
        this.waiting.delete(id);
        resolve(reply);
      });
      this.socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    });
  }

  private receive(text: string): void {
    let message: Envelope;
    try {
      message = envelopeSchema.parse(JSON.parse(text));
    } catch {
      return;
    }
    if (typeof message.id === "number") this.waiting.get(message.id)?.(message);
    else this.onNotice(message);
  }
}
