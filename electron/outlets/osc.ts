import { createSocket, type Socket } from "node:dgram";
import { isIPv6 } from "node:net";
import { type OscMessageInput, toBuffer } from "osc-min";
import { BODY_INDICES } from "../../shared/core/body-indices.ts";
import { messageOf, type Problem } from "../../shared/core/errors.ts";
import { type Estimate, indexValue } from "../../shared/core/estimate.ts";
import { clamp } from "../../shared/core/numbers.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import {
  isReliable,
  MEASURED_CHANNELS,
  type PredictionChannel,
  predictionChannels,
  predictionValue,
} from "./prediction-values.ts";

/** Estimates come once a second. Each is repeated, as UDP may lose any packet. */
const SEND_RATE_HZ = 5;
const STALE_SEC = 2.5;

type Model = Pick<ModelCard, "id" | "targets">;

export type OscState = { readonly sequence: number; readonly model: Model | null; readonly estimate?: Estimate };

const addressPart = (name: string): string => name.replace(/[^\w-]/g, "_");

/** Ratings run from −1 to 1 across their scale, and probabilities from 0 to 1. */
function sentValue(estimate: Estimate, channel: PredictionChannel): number {
  const value = predictionValue(estimate, channel);
  if (!channel.scale) return value;
  const [low, high] = channel.scale;
  return clamp((2 * (value - low)) / (high - low) - 1, -1, 1);
}

/** Each message ends with the validity flag and the sequence number. An invalid value is 0, never NaN. */
export function oscMessages({ sequence, model, estimate }: OscState): OscMessageInput[] {
  const channels = model ? predictionChannels(model) : [];
  const usable = estimate && estimate.modelId === model?.id && isReliable(estimate);
  const values = channels.map((channel) => (usable ? sentValue(estimate, channel) : Number.NaN));
  const message = (address: string, floats: readonly number[]): OscMessageInput => {
    const valid = floats.every(Number.isFinite);
    const args = [
      ...floats.map((value) => ({ type: "float", value: valid ? value : 0 }) as const),
      ...[Number(valid), sequence].map((value) => ({ type: "integer", value }) as const),
    ];
    return { address: `/circumplex/${address}`, args };
  };
  const rating = (name: string): number =>
    values[channels.findIndex(({ target, className }) => target === name && !className)];
  return [
    message("va", [rating("valence"), rating("arousal")]),
    ...channels.map(({ target, className }, at) =>
      message(["target", target, ...(className === undefined ? [] : [className])].map(addressPart).join("/"), [
        values[at],
      ]),
    ),
    ...[...MEASURED_CHANNELS, ...BODY_INDICES.filter(({ signal }) => estimate?.body?.[signal])].map(({ name }) =>
      message(`index/${name}`, [(estimate && indexValue(estimate, name)) ?? Number.NaN]),
    ),
    message("artefact", [estimate ? Number(estimate.artefact !== null) : Number.NaN]),
  ];
}

/** Sends the latest estimate to a feedback program, and keeps sending, marked invalid, when there is none. */
export class OscOutlet {
  private readonly socket: Socket;
  private readonly timer = setInterval(() => this.send(), 1000 / SEND_RATE_HZ);
  private sequence = 0;
  private latest: { readonly estimate: Estimate; readonly seenSec: number } | undefined;
  private sending = false;

  constructor(
    private readonly target: { readonly host: string; readonly port: number },
    private readonly app: { model(): Model | null; nowSec(): number; report(problem: Problem | undefined): void },
  ) {
    this.socket = createSocket(isIPv6(target.host) ? "udp6" : "udp4").on("error", (error) => this.report(error));
  }

  push(estimate: Estimate): void {
    this.sequence++;
    this.latest = { estimate, seenSec: this.app.nowSec() };
    this.send();
  }

  close(): void {
    clearInterval(this.timer);
    this.socket.close();
  }

  private send(): void {
    // A host name that is slow to resolve must not pile up look-ups, which share their threads with the disk.
    if (this.sending) return;
    const { sequence, latest, target } = this;
    const estimate = latest && this.app.nowSec() - latest.seenSec < STALE_SEC ? latest.estimate : undefined;
    const messages = oscMessages({ sequence, model: this.app.model(), estimate });
    let waitingCount = messages.length;
    this.sending = true;
    for (const message of messages) {
      this.socket.send(toBuffer(message), target.port, target.host, (error) => {
        this.sending = --waitingCount > 0;
        if (!this.sending) this.report(error);
      });
    }
  }

  private report(error: Error | null): void {
    const problem = `OSC cannot be sent to ${this.target.host} (${messageOf(error)}).`;
    this.app.report(error ? { code: "osc-unreachable", problem, remedy: "Check the address." } : undefined);
  }
}
