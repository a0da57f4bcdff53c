// Notifications of made-up devices, laid out as the published protocols say.
import { writeFileSync } from "node:fs";
import { join } from "node:path";

export type Sent = [timeSec: number, characteristic: string, bytes: Uint8Array];

export const HEART_RATE = "00002a37-0000-1000-8000-00805f9b34fb";
export const hex = (text: string) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ""), "hex"));

export function writeCapture(folder: string, sent: Sent[]) {
  const path = join(folder, "capture.txt");
  const lines = sent
    .toSorted((a, b) => a[0] - b[0])
    .map(([sec, uuid, bytes]) => [
      new Date(1.7e12 + 1000 * sec).toISOString(),
      uuid,
      Buffer.from(bytes).toString("hex"),
    ]);
  writeFileSync(path, lines.map((line) => `${line.join("\t")}\n`).join(""));
  return path;
}

/** A strap that sends each second the beats that ended in it. They are 0.75 s and 0.8125 s apart in turn: 76.8 a minute. */
export function strapNotifications(durationSec: number) {
  const beats = [{ timeSec: 0.2, ticks: 768 }];
  while (beats.at(-1).timeSec < durationSec) {
    const ticks = beats.length % 2 ? 832 : 768;
    beats.push({ timeSec: beats.at(-1).timeSec + ticks / 1024, ticks });
  }
  const sent = Array.from({ length: durationSec }, (_, second): Sent => {
    const own = beats.filter(({ timeSec }) => timeSec > second && timeSec <= second + 1);
    return [second + 1, HEART_RATE, Uint8Array.of(0x16, 77, ...own.flatMap(({ ticks }) => [ticks & 255, ticks >> 8]))];
  });
  return { beats: beats.filter(({ timeSec }) => timeSec <= durationSec), sent };
}
