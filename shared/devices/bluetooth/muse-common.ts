// What every Muse shares. Interaxon does not publish the protocol; it is known from muse-js, muse-lsl, OpenMuse and BrainFlow.
import type { SourceStatus } from "../../core/source.ts";
import { MOTION_CHANNELS, type Origin, type StreamInfo } from "../../core/stream.ts";
import { MUSE } from "../profiles.ts";
import { channels, rateWarnings } from "../sink.ts";
import type { PacketStream } from "./packet-stream.ts";
import type { Command, Uuid } from "./profile.ts";

export const museUuid = (digits: string): Uuid => `273e${digits}-4c4d-454d-96be-f03bac821358`;

export const MUSE_CONTROL = museUuid("0001");
export const G_PER_COUNT = 1 / 16384;
export const RAD_PER_SEC_PER_COUNT = (0.0074768 * Math.PI) / 180;
const PULSE_RATE_HZ = 64;

export const MUSE_EEG: StreamInfo = {
  id: "eeg",
  kind: "eeg",
  rateHz: MUSE.ratesHz[0],
  channels: channels(MUSE.electrodes, "uV"),
};

export const MUSE_MOTION: StreamInfo = {
  id: "motion",
  kind: "motion",
  rateHz: 52,
  channels: [...channels(MOTION_CHANNELS.acceleration, "g"), ...channels(MOTION_CHANNELS.turning, "rad/s")],
};

export const musePulse = (names: readonly string[]): StreamInfo => ({
  id: "ppg",
  kind: "ppg",
  name: "Pulse",
  rateHz: PULSE_RATE_HZ,
  channels: channels(names, "count"),
});

/** A length byte, the text and a line feed. */
export const museCommand = (text: string, pauseSec?: number): Command => ({
  characteristic: MUSE_CONTROL,
  bytes: Uint8Array.of(text.length + 1, ...new TextEncoder().encode(text), 0x0a),
  pauseSec,
});

export const museOrigin = (model: string, name: string | undefined): Origin => ({
  name: model,
  simulated: false,
  manufacturer: "Interaxon",
  model,
  serial: name,
});

export const eegStatus = ({ info, timeline, repeatedPacketCount }: PacketStream): Partial<SourceStatus> => ({
  repeatedPacketCount,
  warnings: rateWarnings(info.rateHz, timeline.measuredRateHz),
});
