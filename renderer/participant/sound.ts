// When a sound is heard. A sound leaves the loudspeaker tens of milliseconds after it is started, and far later over
// Bluetooth, so the time of its screen's first frame is not its onset.
import type { FrameStamp } from "./frame-stamp.ts";

const POLL_MS = 5;
const TIMEOUT_MS = 5000;
/** The output's clock has settled after this much sound. */
const SETTLING_SEC = 0.3;
/** A sound is scheduled this far ahead, so that it starts on the sample that it was given. */
const LEAD_SEC = 0.03;
/** Chromium reads a media element's position from a coarser clock than that of Web Audio. */
const ELEMENT_UNCERTAINTY_MS = 20;

async function until(isReached: () => boolean): Promise<void> {
  for (const startMs = performance.now(); !isReached(); ) {
    if (performance.now() - startMs > TIMEOUT_MS) throw new Error("cannot be played");
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

const heardSec = (audio: AudioContext): number => audio.getOutputTimestamp().contextTime ?? 0;

let output: AudioContext | undefined;

async function openOutput(): Promise<AudioContext> {
  if (!output) {
    output = new AudioContext();
    // Chromium lets go of an output that stays silent, and would start the next sound late. This level cannot be heard.
    const keepOpen = new ConstantSourceNode(output, { offset: 1e-6 });
    keepOpen.connect(output.destination);
    keepOpen.start();
  }
  const audio = output;
  void audio.resume();
  await until(() => heardSec(audio) > SETTLING_SEC);
  return audio;
}

export function closeOutput(): void {
  void output?.close();
  output = undefined;
}

/** A sound that is decoded whole, and can therefore start on a known sample. */
export class Sound {
  private source?: AudioBufferSourceNode;

  private constructor(
    private readonly audio: AudioContext,
    private readonly buffer: AudioBuffer,
  ) {}

  static async load(address: string): Promise<Sound> {
    const [audio, response] = await Promise.all([openOutput(), fetch(address)]);
    return new Sound(audio, await audio.decodeAudioData(await response.arrayBuffer()));
  }

  /** A tone that starts at its peak, so that its onset is a sharp edge. */
  static async tone(frequencyHz: number, durationSec: number): Promise<Sound> {
    const audio = await openOutput();
    const { sampleRate } = audio;
    const buffer = audio.createBuffer(1, Math.round(durationSec * sampleRate), sampleRate);
    buffer.copyToChannel(
      buffer.getChannelData(0).map((_, at) => 0.3 * Math.cos((2 * Math.PI * frequencyHz * at) / sampleRate)),
      0,
    );
    return new Sound(audio, buffer);
  }

  /** Resolves to the onset once it has been heard. Unless the sound is stopped, `onEnded` is told when its end was heard. */
  async play(limitSec: number | undefined, onEnded: (timeMs: number) => void): Promise<FrameStamp> {
    const { audio, buffer } = this;
    const source = new AudioBufferSourceNode(audio, { buffer });
    const durationSec = Math.min(buffer.duration, limitSec ?? buffer.duration);
    const startSec = audio.currentTime + LEAD_SEC;
    this.source = source;
    source.connect(audio.destination);
    source.start(startSec, 0, durationSec);
    const lateSec = Math.max(0, audio.currentTime - startSec);
    await until(() => heardSec(audio) >= startSec);
    // The time stamp pairs the sample that the output device is playing with the window's clock.
    const { contextTime = 0, performanceTime = 0 } = audio.getOutputTimestamp();
    const timeMs = performanceTime - 1000 * (contextTime - startSec);
    const endMs = timeMs + 1000 * durationSec;
    setTimeout(() => this.source === source && onEnded(endMs), endMs - performance.now());
    return { timeMs, uncertaintyMs: 1000 * (audio.baseLatency + lateSec) };
  }

  stop(): void {
    this.source?.stop();
    this.source = undefined;
  }
}

/** The onset of a long sound that an element has begun to play. The element's position counts what has been heard. */
export async function stampPlayback(element: HTMLMediaElement): Promise<FrameStamp> {
  await until(() => element.currentTime > SETTLING_SEC || element.paused);
  return { timeMs: performance.now() - 1000 * element.currentTime, uncertaintyMs: ELEMENT_UNCERTAINTY_MS };
}
