import type { Media } from "../../shared/protocols/screen.ts";
import { Sound } from "./sound.ts";

type MediaElement = HTMLImageElement | HTMLMediaElement;
export type LoadedMedia = MediaElement | Sound;

const LOAD_LIMIT_MS = 20_000;

function next(element: HTMLMediaElement, event: "loadeddata" | "seeked"): Promise<void> {
  return new Promise((resolve, reject) => {
    element.addEventListener(event, () => resolve(), { once: true });
    element.addEventListener("error", () => reject(new Error("cannot be decoded")), { once: true });
    setTimeout(() => reject(new Error("took too long to load")), LOAD_LIMIT_MS);
  });
}

/** Resolves once the picture, or the start of the video or sound, is decoded. */
export async function loadMedia({ address, kind }: Media): Promise<MediaElement> {
  if (kind === "picture") {
    const image = Object.assign(new Image(), { src: address, alt: "" });
    await image.decode().catch(() => Promise.reject(new Error("cannot be decoded")));
    return image;
  }
  const element = Object.assign(document.createElement(kind === "video" ? "video" : "audio"), {
    preload: "auto",
    src: address,
  });
  await next(element, "loadeddata");
  // Chromium plays the sound of a clip whose picture it has no decoder for, and reports no error.
  if (element instanceof HTMLVideoElement && element.videoWidth === 0)
    throw new Error("has no picture that can be decoded");
  return element;
}

/** A stereo sound of this length takes 46 MB once it is decoded. A longer one is played as it is read. */
const DECODED_SOUND_LIMIT_SEC = 120;

/** As `loadMedia`, but a short sound is decoded whole, for an exact onset. */
export async function loadStimulus(media: Media): Promise<LoadedMedia> {
  const element = await loadMedia(media);
  if (!(element instanceof HTMLAudioElement) || element.duration > DECODED_SOUND_LIMIT_SEC) return element;
  releaseMedia(element);
  return Sound.load(media.address);
}

/** Silences the element and frees its decoder. */
export function releaseMedia(element: LoadedMedia): void {
  if (element instanceof Sound) {
    element.stop();
    return;
  }
  element.remove();
  if (element instanceof HTMLImageElement) return;
  element.pause();
  element.removeAttribute("src");
  element.load();
}

/** Decodes a picture, or a video or sound at its start, middle and end, and returns its length. */
export async function probeMedia(media: Media): Promise<number | undefined> {
  const element = await loadMedia(media);
  if (element instanceof HTMLImageElement) return undefined;
  try {
    // A clip recorded in a browser states no length until it has been sought to its end.
    const seekTo = (timeSec: number): Promise<void> => {
      element.currentTime = timeSec;
      return next(element, "seeked");
    };
    if (!Number.isFinite(element.duration)) await seekTo(Number.MAX_SAFE_INTEGER);
    const durationSec = element.duration;
    for (const share of [0.5, 0.98]) await seekTo(share * durationSec);
    return durationSec;
  } finally {
    releaseMedia(element);
  }
}

const CHIME = { pitchHz: 660, durationSec: 1.2, gain: 0.25 } as const;

export function playChime(): void {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: CHIME.pitchHz });
  const level = new GainNode(audio, { gain: CHIME.gain });
  level.gain.setTargetAtTime(0, 0.1, CHIME.durationSec / 5);
  tone.connect(level).connect(audio.destination);
  tone.onended = () => void audio.close();
  tone.start();
  tone.stop(CHIME.durationSec);
}
