import { STIMULUS_HIDDEN } from "../../shared/protocols/markers.ts";
import type { Media, Screen, StepContent } from "../../shared/protocols/screen.ts";
import { stepTypeOf } from "../../shared/protocols/steps/index.ts";
import type { StepResponse } from "../../shared/protocols/steps/step-type.ts";
import { type FrameStamp, frameNearest, nextFrame, stampFrame } from "./frame-stamp.ts";
import { type LoadedMedia, loadMedia, loadStimulus, playChime, releaseMedia } from "./media.ts";
import { Sound, stampPlayback } from "./sound.ts";

/** Times are on the window's own clock, `performance.now()`. */
export interface ScreenListener {
  onOnset(screenId: number, timeMs: number, uncertaintyMs: number): void;
  onAnswer(screenId: number, value: StepResponse, timeMs: number): Promise<void>;
  onFailure(screenId: number): void;
  /** Resolves to the id of the first screen that the host sent after it learned of the stop. */
  onStop(): Promise<number>;
}

/** Resolves when a video's frames have begun to flow, or a sound has begun. */
async function startPlaying(element: HTMLMediaElement): Promise<void> {
  const flowing =
    element instanceof HTMLVideoElement
      ? new Promise((resolve) => element.requestVideoFrameCallback(resolve))
      : undefined;
  await element.play();
  await flowing;
}

/** A step that the window shows by its own clock. `sent` resolves when the host has reached the step too. */
type Announced = { readonly stepIndex: number; readonly sent: Promise<void>; onSent(): void };

/**
 * Puts screens up and stamps their first frames. The last screen stays until the next is decoded and ready, and then
 * both change within one frame.
 *
 * A timed screen announces the step that follows it, and the window shows that step on the frame on which it is due.
 * Screens have consecutive ids, so the window knows the id that the host will give it, and holds its reports until then.
 */
export class ScreenSwitcher {
  private latest: Screen | null = null;
  private shown: Screen | null = null;
  private firstAllowedId = 0;
  private stamping: Promise<void> = Promise.resolve();
  /** Incremented to cancel the work on a screen that is still loading, and on the steps that it announced. */
  private generation = 0;
  /** By screen id. */
  private readonly announced = new Map<number, Announced>();
  /** By address. */
  private readonly ahead = new Map<string, Promise<LoadedMedia>>();
  private readonly mounted = new Set<LoadedMedia>();

  constructor(
    private readonly mediaLayer: HTMLElement,
    /** Must change the page before it returns. */
    private readonly draw: (screen: Screen | null) => void,
    private readonly listener: ScreenListener,
  ) {}

  present(screen: Screen): void {
    this.latest = screen;
    if (screen.id < this.firstAllowedId) return;
    const { id, content } = screen;
    const announced = this.announced.get(id);
    if (content.kind === "step" && content.stepIndex === announced?.stepIndex) {
      announced.onSent();
      return;
    }
    const generation = ++this.generation;
    this.announced.clear();
    if (content.kind === "step") this.announce(id + 1, content.next?.content);
    // A hidden window gets no frames, and must fall silent all the same.
    if (content.kind === "message") for (const media of this.mounted) this.mute(media);
    void this.show(screen, () => generation === this.generation);
  }

  /** Blanks picture and sound without waiting for the host, and ignores screens that were already on their way. */
  async stop(): Promise<void> {
    this.firstAllowedId = Number.POSITIVE_INFINITY;
    this.clear();
    this.draw(null);
    this.firstAllowedId = await this.listener.onStop();
    if (this.latest) this.present(this.latest);
  }

  /** An answer waits until its screen's onset has been reported, because the response time counts from that onset. */
  async answer(screenId: number, value: StepResponse, timeMs: number): Promise<void> {
    await this.stamping;
    await this.listener.onAnswer(screenId, value, timeMs);
  }

  clear(): void {
    this.generation++;
    this.announced.clear();
    this.shown = null;
    this.keepOnly(undefined);
    this.loadAhead([]);
  }

  private announce(id: number, content: StepContent | undefined): void {
    if (!content) return;
    let onSent = (): void => {};
    const sent = new Promise<void>((resolve) => {
      onSent = resolve;
    });
    this.announced.set(id, { stepIndex: content.stepIndex, sent, onSent });
    this.announce(id + 1, content.next?.content);
  }

  /** Shows a screen on the next frame or, if it was announced, on the frame nearest to `dueMs`. */
  private async show(screen: Screen, isCurrent: () => boolean, dueMs?: number): Promise<void> {
    const { id, content } = screen;
    const sent = this.announced.get(id)?.sent;
    const fail = async (): Promise<void> => {
      await sent;
      if (isCurrent()) this.listener.onFailure(id);
    };
    let media: LoadedMedia | undefined;
    try {
      if (content.kind === "step" && content.media) media = await this.take(content.media, content.loops);
      if (media && !isCurrent()) return releaseMedia(media);
      if (media) await this.mount(media, screen);
    } catch {
      return fail();
    }
    const drawnMs = await (dueMs === undefined ? nextFrame() : frameNearest(dueMs));
    if (!isCurrent()) return;
    const left = this.shown?.content;
    if (left?.kind === "step" && left.endsWithTone) playChime();
    this.keepOnly(media);
    if (media instanceof HTMLElement) media.classList.add("shown");
    this.shown = screen;
    this.draw(screen);
    this.stamping = Promise.all([this.stamp(screen, media, drawnMs), sent]).then(
      ([{ timeMs, uncertaintyMs }]) => this.listener.onOnset(id, timeMs, uncertaintyMs),
      fail,
    );
    this.loadAhead(content.kind === "step" ? content.upcoming : []);
    if (content.kind !== "step") return;
    const { next, hidesAfterSec } = content;
    if (hidesAfterSec && !(media instanceof Sound))
      void this.hide({ ...screen, content }, drawnMs + 1000 * hidesAfterSec);
    if (next)
      await this.show({ ...screen, id: id + 1, content: next.content }, isCurrent, drawnMs + 1000 * next.afterSec);
  }

  /** A sound's onset is when it is heard. Any other screen's is its first frame. */
  private stamp({ id, content }: Screen, media: LoadedMedia | undefined, drawnMs: number): Promise<FrameStamp> {
    if (content.kind === "step" && media instanceof Sound) {
      const limitSec = content.hidesAfterSec ?? stepTypeOf(content.step).durationSec?.(content.step);
      return media.play(limitSec, (timeMs) => void this.answer(id, null, timeMs).catch(() => {}));
    }
    return media instanceof HTMLAudioElement && !media.loop
      ? stampPlayback(media)
      : stampFrame(this.mediaLayer, drawnMs);
  }

  /** Takes a stimulus down when it is due, and leaves its step's view in place. */
  private async hide(screen: Screen & { content: StepContent }, dueMs: number): Promise<void> {
    const drawnMs = await frameNearest(dueMs);
    if (this.shown?.content !== screen.content) return;
    for (const media of this.mounted) {
      this.mute(media);
      if (media instanceof HTMLElement) media.classList.remove("shown");
    }
    this.draw({ ...screen, content: { ...screen.content, media: undefined, text: undefined } });
    const { timeMs } = await stampFrame(this.mediaLayer, drawnMs);
    await this.answer(screen.id, STIMULUS_HIDDEN, timeMs).catch(() => {});
  }

  private async mount(media: LoadedMedia, { id, content }: Screen): Promise<void> {
    this.mounted.add(media);
    if (media instanceof Sound) return;
    if (!media.isConnected) this.mediaLayer.append(media);
    if (media instanceof HTMLImageElement) return;
    media.loop = content.kind === "step" && content.loops === true;
    media.onerror = () => this.listener.onFailure(id);
    media.onended = ({ timeStamp }) => void this.answer(id, null, timeStamp).catch(() => {});
    await startPlaying(media);
  }

  private loadAhead(upcoming: readonly Media[]): void {
    for (const [address, loading] of this.ahead) {
      if (upcoming.some((media) => media.address === address)) continue;
      this.ahead.delete(address);
      loading.then(releaseMedia, () => {});
    }
    for (const media of upcoming) {
      if (this.ahead.has(media.address)) continue;
      const loading = loadStimulus(media);
      this.ahead.set(media.address, loading);
      // A picture is painted, unseen, as early as possible. Painting it later would hold up the frame that ends a prime.
      const paint = (loaded: LoadedMedia): void => {
        if (loaded instanceof HTMLImageElement && this.ahead.get(media.address) === loading)
          this.mediaLayer.append(loaded);
      };
      // A failure is reported when the stimulus is due.
      loading.then(paint, () => {});
    }
  }

  private take(media: Media, loops: boolean | undefined): Promise<LoadedMedia> {
    if (loops) return loadMedia(media);
    const loading = this.ahead.get(media.address) ?? loadStimulus(media);
    this.ahead.delete(media.address);
    return loading;
  }

  private mute(media: LoadedMedia): void {
    if (media instanceof Sound) media.stop();
    else if (media instanceof HTMLMediaElement) media.pause();
  }

  private keepOnly(kept: LoadedMedia | undefined): void {
    for (const media of this.mounted) {
      if (media !== kept && this.mounted.delete(media)) releaseMedia(media);
    }
  }
}
