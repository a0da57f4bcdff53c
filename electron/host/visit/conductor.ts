import type { Marker } from "../../../shared/core/stream.ts";
import { ANSWER_MARKER } from "../../../shared/protocols/attempt.ts";
import type { Run, RunProgress, Showing } from "../../../shared/protocols/run.ts";

export interface ConductorPorts {
  nowSec(): number;
  /** Resolves once the marker is on disk. */
  mark(marker: Marker): Promise<void>;
  save?(progress: RunProgress): Promise<void>;
  /** The run has changed, and this is what the participant should see. */
  show?(showing: Showing | null): void;
}

/**
 * Drives a run and makes it durable: markers first, then the progress. The screen after an answer is held back until
 * that answer is on disk, because moving on is what tells the participant that it was taken.
 */
export class Conductor {
  private readonly unwritten: Marker[] = [];
  private saved: RunProgress;
  private writing: Promise<void> = Promise.resolve();
  private heldCount = 0;

  constructor(
    readonly run: Run,
    private readonly ports: ConductorPorts,
  ) {
    this.saved = run.progress;
  }

  /** If a write fails, the run pauses and the call rejects. The recorder keeps such markers until a disk takes them. */
  async act(change: (run: Run, nowSec: number) => Marker[]): Promise<void> {
    const markers = change(this.run, this.ports.nowSec());
    const holds = markers.some(({ label }) => label === ANSWER_MARKER);
    this.unwritten.push(...markers);
    if (holds) this.heldCount++;
    this.show();
    try {
      this.writing = this.writing.catch(() => {}).then(() => this.write());
      await this.writing;
    } catch (error) {
      this.unwritten.push(...this.run.pause("storage", this.ports.nowSec()));
      throw error;
    } finally {
      if (holds) this.heldCount--;
      this.show();
    }
  }

  private show(): void {
    if (this.heldCount === 0 || this.run.pauseReason) this.ports.show?.(this.run.showing);
  }

  private async write(): Promise<void> {
    const { progress } = this.run;
    await Promise.all(this.unwritten.splice(0).map((marker) => this.ports.mark(marker)));
    if (progress !== this.saved) await this.ports.save?.(progress);
    this.saved = progress;
  }
}
