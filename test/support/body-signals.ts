// Simulated heart and skin signals with known beats and responses.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../shared/core/random.ts";
import type { SampleBlock, StreamInfo } from "../../shared/core/stream.ts";
import { eegStream, writeBatches } from "./recorded-events.ts";

export const bodyStream = (kind, rateHz: number, unit = ""): StreamInfo => ({
  id: kind,
  kind,
  rateHz,
  channels: [{ name: kind.toUpperCase(), unit }],
});

/** Beats whose intervals swing with the breath. */
export function beatTimes(rateBpm: number, lengthSec: number, swing = 0.04) {
  const times = [0.6];
  while (times.at(-1) < lengthSec - 2.2)
    times.push(times.at(-1) + (60 / rateBpm) * (1 + swing * Math.sin(1.5 * times.at(-1))));
  return times;
}

/** Each wave is its time after the beat, its width and its height. */
export const ECG_WAVES = [
  [-0.16, 0.025, 0.15],
  [0, 0.011, 1],
  [0.03, 0.012, -0.25],
  [0.22, 0.045, 0.35],
];
export const PULSE_WAVES = [
  [0, 0.06, 1],
  [0.12, 0.09, 0.45],
  [0.28, 0.1, 0.25],
];

export function waveform(beats: readonly number[], waves: number[][], rateHz: number, lengthSec: number, noise = 0.01) {
  const random = new Random(1);
  const values = Float32Array.from(
    { length: Math.round(rateHz * lengthSec) },
    (_, at) => noise * random.normal() + 0.2 * Math.sin(at / rateHz),
  );
  for (const beat of beats) {
    for (
      let at = Math.max(0, Math.round((beat - 0.4) * rateHz));
      at < Math.min(values.length, (beat + 0.7) * rateHz);
      at++
    )
      for (const [delay, width, height] of waves)
        values[at] += height * Math.exp(-(((at / rateHz - beat - delay) / width) ** 2) / 2);
  }
  return values;
}

/** Each response rises by 0.3 µS in about 2 s, and fades. */
export const conductance = (onsets: readonly number[], rateHz: number, lengthSec: number, levelUs = 5) =>
  Float32Array.from({ length: rateHz * lengthSec }, (_, at) =>
    onsets.reduce(
      (total, onset) => {
        const sec = Math.max(0, at / rateHz - onset);
        return total + 0.635 * (Math.exp(-sec / 3) - Math.exp(-sec / 0.75));
      },
      levelUs - (0.001 * at) / rateHz,
    ),
  );

export const blocksOf = ({ id, rateHz }: StreamInfo, values: Float32Array, length = rateHz): SampleBlock[] =>
  Array.from({ length: Math.ceil(values.length / length) }, (_, block) => {
    const own = values.slice(block * length, (block + 1) * length);
    const firstIndex = block * length;
    return {
      kind: "samples",
      streamId: id,
      segment: 0,
      firstIndex,
      sampleCount: own.length,
      timeSec: firstIndex / rateHz,
      periodSec: 1 / rateHz,
      values: own,
    };
  });

export const E4_START = 1_700_000_000;

/** A session of 60 s, as Empatica's export lays it out. */
export function writeE4(folder: string, rateBpm = 72) {
  mkdirSync(folder, { recursive: true });
  const beats = beatTimes(rateBpm, 60);
  const files = {
    EDA: [E4_START, 4, ...conductance([10, 40], 4, 60)],
    BVP: [E4_START, 64, ...waveform(beats, PULSE_WAVES, 64, 60)],
    HR: [E4_START + 10, 1, ...Array(50).fill(rateBpm)],
    IBI: [`${E4_START}, IBI`, ...beats.slice(1).map((sec, at) => `${sec},${sec - beats[at]}`)],
    ACC: [Array(3).fill(E4_START).join(", "), "32, 32, 32", ...Array(32 * 60).fill("0,-32,64")],
    tags: [E4_START + 12.5],
  };
  for (const [name, rows] of Object.entries(files)) writeFileSync(join(folder, `${name}.csv`), `${rows.join("\n")}\n`);
  return folder;
}

/** Four people with eight trials each. Arousal, 3 or 7, shows in the heart rate alone. Returns the list of trials. */
export function writeBodyStudy(folder: string, { withEeg = true } = {}) {
  const [eeg, ecg, eda] = [
    eegStream(128, ["F3", "F4", "O1", "O2"]),
    bodyStream("ecg", 128, "mV"),
    bodyStream("eda", 4, "uS"),
  ];
  const rows = ["file,subject,onset_s,duration_s,arousal"];
  for (let person = 0; person < 4; person++) {
    const random = new Random(person);
    const ratings = [3, 7, ...random.shuffled([3, 3, 3, 7, 7, 7])];
    const beats = ratings.flatMap((rating, trial) =>
      beatTimes(60 + 3 * rating + person, 7.4)
        .map((sec) => sec + 6 * trial)
        .filter((sec) => sec < 6 * trial + 6),
    );
    const noise = (block) => ({ ...block, values: Float32Array.from({ length: 4 * 128 }, () => 8 * random.normal()) });
    const blocks = [
      ...(withEeg ? blocksOf(eeg, new Float32Array(128 * 48)).map(noise) : []),
      ...blocksOf(ecg, waveform(beats, ECG_WAVES, 128, 48)),
      ...blocksOf(eda, conductance([], 4, 48)),
    ].sort((a, b) => a.timeSec - b.timeSec);
    writeFileSync(join(folder, `${person}.xdf`), writeBatches(withEeg ? [eeg, ecg, eda] : [ecg, eda], [blocks]).bytes);
    rows.push(...ratings.map((rating, trial) => `${person}.xdf,P${person},${6 * trial},6,${rating}`));
  }
  writeFileSync(join(folder, "trials.csv"), `${rows.join("\n")}\n`);
  return join(folder, "trials.csv");
}
