// Draws the demonstration pictures, and has ffmpeg make the clips and the calm sound.
import { execFileSync } from "node:child_process";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";

/** From 0 to 1 on both axes. */
export type Mood = { readonly valence: number; readonly arousal: number };

const WIDTH = 800;
const HEIGHT = 600;

const colour = (hue: number, saturation: number, lightness: number): string =>
  `hsl(${Math.round(hue)} ${Math.round(saturation)}% ${Math.round(lightness)}%)`;

function spikes(x: number, y: number, radius: number, random: Random): string {
  const points = indices(10).map((corner) => {
    const reach = radius * (corner % 2 ? 0.3 : 0.8 + 0.6 * random.uniform());
    const angle = ((corner + random.uniform() * 0.6) / 10) * 2 * Math.PI;
    return `${Math.round(x + reach * Math.cos(angle))},${Math.round(y + reach * Math.sin(angle))}`;
  });
  return `polygon points="${points.join(" ")}"`;
}

/** Pleasant moods are light and round, unpleasant ones dark and spiky; arousal adds shapes and colour. */
export function drawPicture({ valence, arousal }: Mood, seed: number): string {
  const random = new Random(seed);
  const hue = (valence > 0.5 ? 190 - 170 * arousal : 215 + 150 * arousal) + 12 * random.normal();
  const saturation = 10 + 45 * arousal + 35 * valence;
  const shapes = indices(Math.round(3 + 15 * arousal ** 2)).map(() => {
    const [x, y] = [random.integer(WIDTH), random.integer(HEIGHT)];
    const radius = Math.round((50 + 130 * random.uniform()) * (1.4 - arousal));
    const shape = valence > 0.5 ? `circle cx="${x}" cy="${y}" r="${radius}"` : spikes(x, y, 1.5 * radius, random);
    return `<${shape} fill="${colour(hue + 30 * arousal * random.normal(), saturation, 25 + 40 * valence + 15 * random.uniform())}"/>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}">`,
    "<title>Generated demonstration picture</title>",
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="${colour(hue, saturation * 0.7, 2 + 90 * valence ** 1.3)}"/>`,
    `<g opacity="0.8">${shapes.join("")}</g>`,
    "</svg>\n",
  ].join("");
}

function ffmpeg(...args: string[]): void {
  const reproducible = ["-fflags", "+bitexact", "-flags", "+bitexact", "-map_metadata", "-1"];
  execFileSync("ffmpeg", ["-y", "-loglevel", "error", ...args.slice(0, -1), ...reproducible, ...args.slice(-1)]);
}

const CLIP_SEC = 12;

/** Drifting colours over a soft two-note hum. Nothing in them flashes. */
export function makeClip(path: string, colours: readonly string[], { valence, arousal }: Mood, seed: number): void {
  const palette = colours.map((code, index) => `c${index}=0x${code}`).join(":");
  const picture = `gradients=s=320x180:r=15:d=${CLIP_SEC}:n=${colours.length}:${palette}:speed=${0.004 + 0.03 * arousal}:seed=${seed}`;
  const [rootHz, interval] = [Math.round(130 + 130 * arousal), valence > 0.5 ? 1.25 : 1.19];
  const hum = `0.05*(sin(2*PI*${rootHz}*t)+sin(2*PI*${rootHz * interval}*t))*sin(PI*t/${CLIP_SEC})`;
  const inputs = ["-f", "lavfi", "-i", picture, "-f", "lavfi", "-i", `aevalsrc=${hum}:d=${CLIP_SEC}:s=48000`];
  ffmpeg(...inputs, ..."-c:v libvpx-vp9 -pix_fmt yuv420p -crf 42 -b:v 0 -c:a libopus -b:a 8k".split(" "), path);
}

/** A chord that swells once in 10 s, the pace of the breathing, and loops without a seam. */
export function makeCalmSound(path: string): void {
  const chord = [110, 165, 220, 275, 330].map((hz, index) => `sin(2*PI*${hz}*t)/${index + 1}`).join("+");
  const sound = `aevalsrc=0.09*(${chord})*pow(sin(PI*t/10)\\,2):d=10:s=48000`;
  ffmpeg("-f", "lavfi", "-i", sound, "-c:a", "libopus", "-b:a", "20k", path);
}
