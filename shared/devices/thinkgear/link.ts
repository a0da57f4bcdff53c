import type { Reading } from "./readings.ts";

/** The Bluetooth headsets and bare modules, then the radio dongle. */
export const BAUD_RATES = [57600, 115200] as const;
const DONGLE_BAUD_RATE = BAUD_RATES[1];
const BAUD_TRIAL_SEC = 1.5;
/** At the wrong baud rate, one checksum may fit by chance. */
const CONVINCING_PACKET_COUNT = 3;

const COMMANDS = { connectTo: 0xc0, disconnect: 0xc1, connectToAny: 0xc2 };
const COMMAND_INTERVAL_SEC = 4;

/** The headset that was first connected, kept when the port is opened again. Any other headset is another person's, and a recording must not move to it. */
export type Pairing = { headsetId?: readonly number[] };

export interface SerialControl {
  setBaudRate(baudRate: number): void;
  write(bytes: Uint8Array): void;
}

/**
 * Finds a serial port's baud rate, and asks a MindWave dongle to connect. A bare module may take stray bytes for
 * configuration, so commands go only to a port that has answered as a dongle, or has sent nothing. A bare module always sends.
 */
export class SerialLink {
  private baudRate: number = BAUD_RATES[0];
  private packetCount = 0;
  private mute = true;
  private commandSec = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly port: SerialControl,
    private readonly pairing: Pairing,
    private trialSec: number,
  ) {}

  heard(packetCount: number, readings: readonly Reading[], nowSec: number): void {
    this.mute = false;
    this.packetCount += packetCount;
    if (packetCount > 0) this.trialSec = nowSec;
    for (const reading of readings) {
      if (reading.kind !== "dongle" || reading.state === "scanning") continue;
      if (reading.state === "connected") this.pairing.headsetId ??= reading.headsetId;
      else this.connect(nowSec, reading.state === "refused");
    }
  }

  tick(nowSec: number): void {
    if (this.packetCount >= CONVINCING_PACKET_COUNT) return;
    if (nowSec - this.trialSec >= BAUD_TRIAL_SEC) {
      this.baudRate = this.baudRate === BAUD_RATES[0] ? BAUD_RATES[1] : BAUD_RATES[0];
      this.trialSec = nowSec;
      this.packetCount = 0;
      this.port.setBaudRate(this.baudRate);
    } else if (this.mute && this.baudRate === DONGLE_BAUD_RATE) {
      this.connect(nowSec, true);
    }
  }

  private connect(nowSec: number, disconnectFirst: boolean): void {
    if (nowSec - this.commandSec < COMMAND_INTERVAL_SEC) return;
    this.commandSec = nowSec;
    const { headsetId } = this.pairing;
    const request = headsetId ? [COMMANDS.connectTo, ...headsetId] : [COMMANDS.connectToAny];
    this.port.write(Uint8Array.from([...(disconnectFirst ? [COMMANDS.disconnect] : []), ...request]));
  }
}
