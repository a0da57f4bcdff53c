// Lets the hardware check copy the bytes that devices send, before anything decodes them.
import { nowSec } from "../platform/clock.ts";

export type Packet = { readonly timeSec: number; readonly channel: string; readonly bytes: Uint8Array };

const captures = new Set<(tap: PacketTap, packet: Packet) => void>();

/** One connection to a device. A channel is a Bluetooth characteristic, or a kind of USB report. */
export class PacketTap {
  /** What a replay needs before the first packet, by channel. */
  readonly descriptions = new Map<string, Uint8Array>();

  /** For what the device says once, such as its name or serial number. A capture that starts later has it too. */
  describe(channel: string, bytes: Uint8Array): void {
    this.descriptions.set(channel, bytes);
  }

  add(channel: string, bytes: Uint8Array, timeSec: number = nowSec()): void {
    for (const capture of captures) capture(this, { timeSec, channel, bytes });
  }
}

/** Starts to copy packets. The returned function stops, and gives a capture file's text for each device that sent any. */
export function capturePackets(durationSec: number): () => string[] {
  const byDevice = new Map<PacketTap, Packet[]>();
  function capture(tap: PacketTap, packet: Packet): void {
    const packets = byDevice.get(tap) ?? [];
    byDevice.set(tap, packets);
    if (packet.timeSec - (packets[0] ?? packet).timeSec <= durationSec)
      packets.push({ ...packet, bytes: Uint8Array.from(packet.bytes) });
  }
  captures.add(capture);
  return () => {
    captures.delete(capture);
    return [...byDevice].map(([{ descriptions }, packets]) => {
      const startSec = packets[0].timeSec;
      const described = [...descriptions].map(([channel, bytes]) => ({ timeSec: startSec, channel, bytes }));
      return [...described, ...packets].map((packet) => lineOf(packet, startSec)).join("");
    });
  };
}

/** Times count from the start of 1970, so that a capture does not say when it was made. */
function lineOf({ timeSec, channel, bytes }: Packet, startSec: number): string {
  const microseconds = Math.max(0, Math.round(1e6 * (timeSec - startSec)));
  const second = new Date(Math.floor(microseconds / 1000)).toISOString().slice(0, 19);
  const fraction = String(microseconds % 1e6).padStart(6, "0");
  return `${second}.${fraction}+00:00\t${channel}\t${Buffer.from(bytes).toString("hex")}\n`;
}
