import { deriveSeed, Random } from "../../core/random.ts";
import { EmotivDecoder } from "../emotiv/decoder.ts";
import { ReportEncoder } from "../emotiv/encoder.ts";
import type { HeadsetInfo } from "../emotiv/feature-report.ts";
import { NO_RECEIVER } from "../emotiv/problems.ts";
import type { Crypto } from "../emotiv/schemes.ts";
import type { DeviceSink } from "../sink.ts";
import type { Wearer } from "./wearer.ts";

const MOTION_RATE_HZ = 32;
const SERIAL = "UD00000000000SIM";
const RADIO_JITTER_SEC = 0.002;

export type SimulatorSetup = { readonly seed: number; readonly rateHz: number; readonly startSec: number };

/** An EPOC X on a `Wearer`, with its radio and receiver. Its encrypted reports go through the real decoder. */
export class SimulatedHeadset {
  readonly decoder: EmotivDecoder;
  private readonly encoder: ReportEncoder;
  private readonly info: HeadsetInfo;
  private readonly radio: Random;
  private index = 0;
  private plugged = false;

  constructor(
    private readonly wearer: Wearer,
    private readonly setup: SimulatorSetup,
    crypto: Crypto,
    private readonly sink: DeviceSink,
  ) {
    const settings = { eegRateHz: setup.rateHz, eegBitCount: 16, motionRateHz: MOTION_RATE_HZ };
    this.info = { firmware: "0740", headsetId: "00000001", settings };
    this.encoder = new ReportEncoder(
      { scheme: "epocx-sha256", serial: SERIAL, headset: this.info, ...settings },
      crypto,
    );
    this.radio = new Random(deriveSeed(setup.seed, "radio"));
    this.decoder = new EmotivDecoder(crypto, {
      announce: (_origin, streams) => sink.announce({ name: "Simulator", simulated: true }, streams),
      emit: (event) => sink.emit(event),
      report: (status) => sink.report(status),
    });
  }

  /** When the last of the next `sampleCount` samples will be taken. */
  dueSec(sampleCount: number): number {
    return this.setup.startSec + (this.index + sampleCount - 1) / this.setup.rateHz;
  }

  advance(sampleCount: number): void {
    const plugged = this.wearer.state.link !== "unplugged";
    if (plugged && !this.plugged) {
      this.decoder.connect(SERIAL, this.dueSec(0));
      this.decoder.describeHeadset(this.info);
    }
    if (!plugged) this.decoder.flush();
    this.plugged = plugged;
    for (let count = 0; count < sampleCount; count++) this.sendSample();
    if (plugged) this.decoder.tick(this.dueSec(0));
    else this.sink.report(NO_RECEIVER);
  }

  private sendSample(): void {
    const { valuesUv, contact, orientation, accelerationG } = this.wearer.nextSample();
    const arrivalSec = this.dueSec(1) + RADIO_JITTER_SEC * this.radio.uniform() ** 2;
    const motionIndex = (this.index * MOTION_RATE_HZ) / this.setup.rateHz;
    this.transmit(this.encoder.eeg(this.index++, valuesUv, contact), arrivalSec);
    if (Number.isInteger(motionIndex)) {
      this.transmit(this.encoder.motion(motionIndex, orientation, accelerationG), arrivalSec);
    }
  }

  private transmit(report: Uint8Array, arrivalSec: number): void {
    const { link, lossShare } = this.wearer.state;
    if (link === "on" && this.radio.uniform() >= lossShare) this.decoder.push(report, arrivalSec);
  }
}
