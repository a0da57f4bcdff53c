import type { Media, Screen } from "../../shared/protocols/screen.ts";
import type { StepResponse } from "../../shared/protocols/steps/step-type.ts";
import { nextFrame, stampFrame } from "./frame-stamp.ts";
import { loadMedia, type MediaElement, playChime, releaseMedia } from "./media.ts";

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

/**
 * Puts screens up and stamps their first frames. The last screen stays until the next is decoded and ready, and then
 * both change within one frame.
 */
export class ScreenSwitcher {
  private latest: Screen | null = null;
  private shown: Screen | null = null;
  private firstAllowedId = 0;
  private stamping: Promise<void> = Promise.resolve();
  /** Incremented to cancel the work on a screen that is still loading. */
  private generation = 0;
  private ahead: { address: string; element: Promise<MediaElement> } | null = null;
  private readonly mounted = new Set<MediaElement>();

  constructor(
    private readonly mediaLayer: HTMLElement,
    /** Must change the page before it returns. */
    private readonly draw: (screen: Screen | null) => void,
    private readonly listener: ScreenListener,
  ) {}

  present(screen: Screen): void {
    this.latest = screen;
    if (screen.id < this.firstAllowedId) return;
    const generation = ++this.generation;
    // A hidden window gets no frames, and must fall silent all the same.
    if (screen.content.kind === "message") for (const element of this.mounted) this.mute(element);
    this.show(screen, () => generation === this.generation).catch(() => {
      if (generation === this.generation) this.listener.onFailure(screen.id);
    });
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
    this.shown = null;
    this.keepOnly(undefined);
  }

  private async show(screen: Screen, isCurrent: () => boolean): Promise<void> {
    const { content } = screen;
    const element = content.kind === "step" && content.media ? await this.take(content.media) : undefined;
    if (element && !isCurrent()) return releaseMedia(element);
    if (element) await this.mount(element, screen);
    const drawnMs = await nextFrame();
    if (!isCurrent()) return;
    const left = this.shown?.content;
    if (left?.kind === "step" && left.endsWithTone) playChime();
    this.keepOnly(element);
    element?.classList.add("shown");
    this.shown = screen;
    this.draw(screen);
    this.stamping = stampFrame(this.mediaLayer, drawnMs).then(({ timeMs, uncertaintyMs }) =>
      this.listener.onOnset(screen.id, timeMs, uncertaintyMs),
    );
    await this.stamping;
    if (content.kind === "step" && content.upcoming) this.loadAhead(content.upcoming);
  }

  private async mount(element: MediaElement, { id, content }: Screen): Promise<void> {
    this.mounted.add(element);
    this.mediaLayer.append(element);
    if (element instanceof HTMLImageElement) return;
    element.loop = content.kind === "step" && content.loops === true;
    element.onerror = () => this.listener.onFailure(id);
    element.onended = ({ timeStamp }) => void this.answer(id, null, timeStamp).catch(() => {});
    await startPlaying(element);
  }

  private loadAhead(media: Media): void {
    if (this.ahead?.address === media.address) return;
    this.ahead?.element.then(releaseMedia, () => {});
    this.ahead = { address: media.address, element: loadMedia(media) };
    // A failure is reported when the stimulus is due.
    this.ahead.element.catch(() => {});
  }

  private take(media: Media): Promise<MediaElement> {
    const { ahead } = this;
    if (ahead?.address !== media.address) return loadMedia(media);
    this.ahead = null;
    return ahead.element;
  }

  private mute(element: MediaElement): void {
    if (element instanceof HTMLMediaElement) element.pause();
  }

  private keepOnly(kept: MediaElement | undefined): void {
    for (const element of this.mounted) {
      if (element !== kept && this.mounted.delete(element)) releaseMedia(element);
    }
  }
}
