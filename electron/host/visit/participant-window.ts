import { type Presentation, presentationSchema } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { clamp } from "../../../shared/core/numbers.ts";
import { ENGLISH, type Language } from "../../../shared/protocols/languages/language.ts";
import type { Onset } from "../../../shared/protocols/runner.ts";
import type { ScreenContent } from "../../../shared/protocols/screen.ts";
import { showsStimulus } from "../../../shared/protocols/steps/index.ts";
import { nowSec } from "../../platform/clock.ts";
import type { HostContext } from "../service.ts";

export const WAITING: ScreenContent = { kind: "message", text: "Please wait a moment." };
export const BLANK: ScreenContent = { kind: "message", text: "" };

/** The host's handle on the participant's window: its settings, its connection and the screen that it shows. */
export class ParticipantWindow {
  content: ScreenContent = WAITING;
  /** Ids start from the time, so that a window which outlived a crash cannot answer the new host's screens. */
  screenId = Date.now();
  private sentSec = 0;
  private connectedCount = 0;
  private openedDisplayId?: string;
  private readonly settings;

  /** `onLost` is called when the window closes, or when a second one connects. */
  constructor(
    private readonly context: HostContext,
    onLost: () => void,
    private readonly onShown: () => void,
  ) {
    this.settings = context.settings.section("presentation", presentationSchema);
    context.onConnections((role, count) => {
      if (role !== "participant") return;
      this.connectedCount = count;
      if (count !== 1) onLost();
      this.publishState();
    });
    this.publishState();
    this.setLanguage(ENGLISH);
    this.show(WAITING);
  }

  get displayOffsetMs(): number {
    return this.settings.get().displayOffsetMs;
  }

  setLanguage(language: Language): void {
    this.context.publish("language", language);
  }

  /** Returns the id of the new screen. */
  show(content: ScreenContent): number {
    // A step that the last screen announced was sent with that screen, and the window may already be showing it.
    const announced = this.content.kind === "step" ? this.content.next?.content : undefined;
    if (content.kind !== "step" || content.stepIndex !== announced?.stepIndex) this.sentSec = nowSec();
    this.content = content;
    this.context.publish("screen", { id: ++this.screenId, content, photodiode: this.settings.get().photodiode });
    this.onShown();
    return this.screenId;
  }

  open(): { readonly address?: string } {
    this.openedDisplayId = this.settings.get().displayId ?? undefined;
    return this.context.shell.openParticipantWindow(this.openedDisplayId);
  }

  async configure(presentation: Presentation): Promise<void> {
    await this.settings.update(presentation);
    this.publishState();
    if (this.content.kind === "message") this.show(this.content);
  }

  /** With two windows, nobody could say which window an onset was measured in. */
  requireExactlyOne(): void {
    if (this.connectedCount === 1) return;
    throw new UserError("no-participant-window", {
      problem:
        this.connectedCount === 0
          ? "The participant's window is not open."
          : "More than one participant's window is open.",
      remedy: "Open just one, on the participant's display.",
    });
  }

  /** Takes the keyboard focus back from the operator's window. Opening a window that is already open focuses it. */
  focus(): void {
    if (this.connectedCount === 1) this.context.shell.openParticipantWindow(this.openedDisplayId);
  }

  /** A reported time cannot lie before the screen was sent, or after the report arrived. */
  clampTime(timeSec: number): number {
    return clamp(timeSec, this.sentSec, nowSec());
  }

  /** Adds the display's delay to a reported onset, unless it is a sound's. A time that had to be clamped is that much less certain. */
  correctOnset({ timeSec, uncertaintySec }: Onset): Onset {
    const clampedSec = this.clampTime(timeSec);
    const { content } = this;
    const isSound = content.kind === "step" && showsStimulus(content.step) && content.media?.kind === "sound";
    return {
      timeSec: clampedSec + (isSound ? 0 : this.displayOffsetMs / 1000),
      uncertaintySec: uncertaintySec + Math.abs(clampedSec - timeSec),
    };
  }

  private publishState(): void {
    this.context.publish("presentation", { ...this.settings.get(), connectedCount: this.connectedCount });
  }
}
