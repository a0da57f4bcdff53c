// Encrypts real EEG as a headset would, for a virtual USB receiver that the real node-hid opens.
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nodeCrypto } from "../../electron/sources/crypto.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { concatBytes } from "../../shared/core/bytes.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { channelNames, channelOf, streamOf } from "../../shared/core/stream.ts";
import { ReportEncoder } from "../../shared/devices/emotiv/encoder.ts";
import { encodeFeatureReport } from "../../shared/devices/emotiv/feature-report.ts";
import { available, hasProgram, sharedPath } from "./outside.ts";

const donglePath = sharedPath("tools", "virtual-dongle");
export const hasVirtualDongle = available("virtual-dongle", existsSync(donglePath)) && hasProgram("umockdev-run");

const FIRMWARES = { "epocx-serial": "0720", "epocx-sha256": "0740" } as const;
export type EpocXScheme = keyof typeof FIRMWARES;
export const EPOC_X_SCHEMES = Object.keys(FIRMWARES) as EpocXScheme[];

const SERIAL = "UD20200101000ABC";
const MOTION_RATE_HZ = 32;

async function readRows(path: string, seconds: number) {
  const recording = await openRecording(path);
  const eeg = streamOf(recording.streams, "eeg");
  if (!eeg) throw new Error(`${path} has no EEG`);
  const columns = EPOC_CHANNELS.map((name) => channelNames(eeg).indexOf(name));
  const rows: number[][] = [];
  for await (const event of recording.read()) {
    if (event.kind !== "samples" || event.streamId !== "eeg") continue;
    for (let at = 0; at < event.sampleCount; at++) rows.push(columns.map((column) => channelOf(event, column)[at]));
    if (rows.length >= seconds * eeg.rateHz) break;
  }
  await recording.close();
  // A headset's range starts at 0 µV, so a channel stored without its offset is given one.
  const offsets = rows[0].map((value) => (value < 2000 ? 4200 : 0));
  const rowsUv = rows.slice(0, seconds * eeg.rateHz).map((row) => row.map((value, column) => value + offsets[column]));
  return { rowsUv, eegRateHz: eeg.rateHz };
}

/** Writes the first `seconds` of a recording with the EPOC's channels into `folder`, with a still head at 32 Hz. */
export async function virtualDongle(folder: string, recordingPath: string, scheme: EpocXScheme, seconds = 60) {
  const { rowsUv, eegRateHz } = await readRows(recordingPath, seconds);
  const settings = { eegRateHz, eegBitCount: 16, motionRateHz: MOTION_RATE_HZ };
  const headset = { firmware: FIRMWARES[scheme], headsetId: "E5020A1B", settings };
  const encoder = new ReportEncoder({ scheme, serial: SERIAL, headset, ...settings }, nodeCrypto);
  const reports = rowsUv.flatMap((row, index) => {
    const motionIndex = (index * MOTION_RATE_HZ) / eegRateHz;
    const motion = Number.isInteger(motionIndex) ? [encoder.motion(motionIndex, [1, 0, 0, 0], [0, 0, 1])] : [];
    return [encoder.eeg(index, row), ...motion];
  });
  const reportsPath = join(folder, `${scheme}.bin`);
  writeFileSync(reportsPath, concatBytes(reports));
  const feature = Buffer.from(encodeFeatureReport(headset)).toString("hex");
  const rate = String(eegRateHz + MOTION_RATE_HZ);
  const args = ["--serial", SERIAL, "--reports", reportsPath, "--rate", rate, "--feature", feature, "--"];
  return {
    /** Run this with `args`, then the program and its arguments. */
    command: donglePath,
    args,
    /** What was encrypted: a row of `EPOC_CHANNELS` for each sample. */
    rowsUv,
    /** The path of a script that runs `program` beside the receiver, with the script's own arguments. */
    wrap(program: string) {
      const path = join(folder, `${scheme}.sh`);
      const words = [donglePath, ...args, program].map((word) => `'${word.replaceAll("'", `'\\''`)}'`);
      writeFileSync(path, `#!/bin/sh\nexec ${words.join(" ")} "$@"\n`);
      chmodSync(path, 0o755);
      return path;
    },
  };
}
