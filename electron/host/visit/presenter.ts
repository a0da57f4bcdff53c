import { type experimentCommands, presentationSchema } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { clamp } from "../../../shared/core/numbers.ts";
import type { Answer, Onset } from "../../../shared/protocols/attempt.ts";
import type { ScreenContent } from "../../../shared/protocols/screen.ts";
import { nowSec } from "../../platform/clock.ts";
import type { Handlers, HostContext } from "../service.ts";

export type ScreenHooks = {
  onOnset?(onset: Onset): Promise<void> | void;
  onAnswer?(answer: Answer): Promise<void>;
  onFailure?(): void;
};

type Commands = typeof experimentCommands;
type OwnCommands = Pick<Commands, Extract<keyof Commands, `participant.${string}` | `presentation.${string}`>>;

export const WAITING: ScreenContent = { kind: "message", text: "Please wait a moment." };
export const BLANK: ScreenContent = { kind: "message", text: "" };

/** The host's end of the participant's window: what it shows, and what it reports back. */
export class Presenter {
  content: ScreenContent = WAITING;
  /** Starting from the time keeps a window that outlived a crash from answering the new host's screens. */
  private screenId = Date.now();
  private shownSec = 0;
  private hooks: ScreenHooks = {};
  private connectedCount = 0;
  private openedDisplayId?: string;
  private readonly settings;

  constructor(
    private readonly context: HostContext,
    private readonly onInterruption: (cause: "stop-key" | "window") => void,
  ) {
    this.settings = context.settings.section("presentation", presentationSchema);
    context.onConnections((role, count) => {
      if (role !== "participant") return;
      this.connectedCount = count;
      if (count !== 1) onInterruption("window");
      this.publishWindow();
    });
    this.publishWindow();
    this.show(WAITING);
  }

  get displayOffsetMs(): number {
    return this.settings.get().displayOffsetMs;
  }

  show(content: ScreenContent, hooks: ScreenHooks = {}): void {
    [this.content, this.hooks, this.shownSec] = [content, hooks, nowSec()];
    this.context.publish("screen", { id: ++this.screenId, content, photodiode: this.settings.get().photodiode });
  }

  /** With two windows, nobody could say which one's frames the onsets belong to. */
  requireWindow(): void {
    if (this.connectedCount === 1) return;
    throw new UserError("no-participant-window", {
      problem:
        this.connectedCount === 0
          ? "The participant's window is not open."
          : "More than one participant's window is open.",
      remedy: "Open just one, on the participant's display.",
    });
  }

  /** Opening the window that is open gives it the keyboard, which the operator's click has just taken. */
  giveKeys(): void {
    if (this.connectedCount === 1) this.context.shell.openParticipantWindow(this.openedDisplayId);
  }

  readonly handlers: Handlers<OwnCommands> = {
    "presentation.displays": () => this.context.shell.displays(),
    "presentation.open": () => {
      this.openedDisplayId = this.settings.get().displayId ?? undefined;
      return this.context.shell.openParticipantWindow(this.openedDisplayId);
    },
    "presentation.close": () => this.context.shell.closeParticipantWindow(),
    "presentation.set": async (presentation) => {
      await this.settings.update(presentation);
      this.publishWindow();
      if (this.content.kind === "message") this.show(this.content);
    },
    "participant.onset": ({ screenId, timeSec, uncertaintySec }) => {
      if (screenId !== this.screenId) return;
      const possibleSec = this.possible(timeSec);
      return this.hooks.onOnset?.({
        timeSec: possibleSec + this.displayOffsetMs / 1000,
        uncertaintySec: uncertaintySec + Math.abs(possibleSec - timeSec),
      });
    },
    "participant.answer": ({ screenId, value, timeSec }) => {
      if (screenId === this.screenId && this.hooks.onAnswer)
        return this.hooks.onAnswer({ value, timeSec: this.possible(timeSec) });
      throw new UserError("stale-answer", {
        problem: "That screen takes no answer now.",
        remedy: "Answer the next one.",
      });
    },
    "participant.failure": ({ screenId }) => {
      if (screenId === this.screenId) this.hooks.onFailure?.();
    },
    "participant.stop": () => {
      const firstAwareId = this.screenId + 1;
      this.show(BLANK);
      this.onInterruption("stop-key");
      return firstAwareId;
    },
  };

  /** Nothing can have happened to a screen before it was sent, or after its report arrived. */
  private possible(timeSec: number): number {
    return clamp(timeSec, this.shownSec, nowSec());
  }

  private publishWindow(): void {
    this.context.publish("presentation", { ...this.settings.get(), connectedCount: this.connectedCount });
  }
}
