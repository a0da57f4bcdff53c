import type { ActivityKind } from "../../../shared/contract/areas/experiment.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import type { PauseReason, Run, Showing } from "../../../shared/protocols/run.ts";
import { contentOf } from "../../../shared/protocols/screen.ts";
import { nowSec } from "../../platform/clock.ts";
import { Conductor, type ConductorPorts } from "./conductor.ts";
import { BLANK, type Presenter, WAITING } from "./presenter.ts";

/** A window that has drawn nothing for this long is hidden or has hung. */
const ONSET_PATIENCE_SEC = 25;

export type PlayerPorts = Pick<ConductorPorts, "mark" | "save"> & {
  readonly presenter: Presenter;
  addressOf(file: string): string;
  /** The participant is about to see something else, or nothing. */
  onShowing(showing: Showing | null): void;
  /** After every act, once it is on disk or has failed. */
  onChange(): void;
  /** The last part is over, and nothing is still being written. */
  onFinished(): void;
};

/** Plays a run in the participant's window, in real time. */
export class Player {
  private readonly conductor: Conductor;
  private shownId: number | null = null;
  private timer?: NodeJS.Timeout;
  private isClosed = false;
  private unsettledCount = 0;

  constructor(
    readonly kind: ActivityKind,
    readonly run: Run,
    private readonly ports: PlayerPorts,
  ) {
    this.conductor = new Conductor(run, { ...ports, nowSec, show: (showing) => this.show(showing) });
  }

  act(change: (run: Run, nowSec: number) => Marker[]): Promise<void> {
    this.unsettledCount++;
    return this.conductor.act(change).finally(() => {
      this.unsettledCount--;
      if (this.isClosed) return;
      if (this.run.isFinished && this.unsettledCount === 0) this.ports.onFinished();
      else this.ports.onChange();
    });
  }

  /** Never rejects: a failed write shows as the pause that it causes, and as the recorder's alarm. */
  pause(reason: PauseReason): Promise<void> {
    return this.act((run, atSec) => run.pause(reason, atSec)).catch(() => {});
  }

  /** Gives up the window at once, and resolves when all is written. */
  close(): Promise<void> {
    const paused = this.pause("operator");
    this.isClosed = true;
    clearTimeout(this.timer);
    return paused;
  }

  private show(showing: Showing | null): void {
    if (this.isClosed) return;
    this.armTimer(showing);
    if ((showing?.id ?? null) === this.shownId) return;
    this.shownId = showing?.id ?? null;
    const { presenter, addressOf, onShowing } = this.ports;
    if (showing) {
      presenter.show(contentOf(showing, addressOf), {
        onOnset: (onset) => this.act((run) => run.onset(showing.id, onset)),
        onAnswer: (answer) => this.act((run, atSec) => run.answer(showing.id, answer, atSec)),
        onFailure: () => void this.pause("stimulus"),
      });
    } else {
      presenter.show(this.run.pauseReason === "stop-key" ? BLANK : WAITING);
    }
    onShowing(showing);
  }

  private armTimer(showing: Showing | null): void {
    clearTimeout(this.timer);
    const { dueSec, awaitsOnset } = this.run;
    if (showing && awaitsOnset) {
      this.timer = setTimeout(() => this.pause("window"), ONSET_PATIENCE_SEC * 1000);
    } else if (showing && dueSec !== null) {
      const tick = (): Promise<void> => this.act((run, atSec) => run.tick(atSec)).catch(() => {});
      this.timer = setTimeout(tick, Math.max(0, Math.ceil((dueSec - nowSec()) * 1000)));
    }
  }
}
