import type { ActivityKind } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { JsonObject } from "../../../shared/core/json.ts";
import { type Marker, type StreamEvent, streamOf } from "../../../shared/core/stream.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import type { WindowReport } from "../../../shared/pipelines/live/outputs.ts";
import { instantMarker } from "../../../shared/protocols/attempt.ts";
import type { Plan } from "../../../shared/protocols/plan.ts";
import { freshProgress, type PauseReason, Run, type RunProgress } from "../../../shared/protocols/run.ts";
import type { Stage, VisitRecord } from "../../../shared/protocols/visit.ts";
import { QualityGate } from "../../../shared/quality/gate.ts";
import { SignalLog } from "../../../shared/quality/trial.ts";
import { nowSec } from "../../platform/clock.ts";
import type { Visit } from "../../storage/library/library.ts";
import { saveVisit } from "../../storage/protocols/visits.ts";
import { actOut } from "./acting.ts";
import { type FeedbackOptions, FeedbackSession } from "./feedback-session.ts";
import { Gathered } from "./gathered.ts";
import { Player, type PlayerPorts } from "./player.ts";
import { type Presenter, WAITING } from "./presenter.ts";
import { baselineRoutine, checkRoutine, questionRoutine, type Routine } from "./routines.ts";
import type { SignalCheck } from "./signal-check.ts";
import { type RecordingPorts, VisitRecording } from "./visit-recording.ts";

export type VisitPorts = RecordingPorts & {
  readonly presenter: Presenter;
  simulator(): SimulatorControls | undefined;
  addressOf(file: string): string;
  onChange(): void;
  onFault(error: unknown): void;
};

const refuse = (code: string, problem: string, remedy: string): UserError => new UserError(code, { problem, remedy });

/** The visit in hand. One thing at a time has the participant's window: a routine, the protocol or feedback. */
export class ActiveVisit {
  gate: QualityGate;
  gatePassed = false;
  player: Player | null = null;
  feedback: FeedbackSession | null = null;
  private readonly signal = new SignalLog();
  private check: SignalCheck | null = null;
  private readonly recording: VisitRecording;
  private saving: Promise<void> = Promise.resolve();

  constructor(
    readonly place: Visit,
    public record: VisitRecord,
    private readonly ports: VisitPorts,
  ) {
    this.recording = new VisitRecording(place, ports);
    this.gate = new QualityGate(ports.acquisition.state.streams);
  }

  /** Takes effect at once, and resolves when it is on disk. */
  update(changes: Partial<VisitRecord>): Promise<void> {
    this.record = { ...this.record, ...changes };
    this.ports.onChange();
    this.saving = this.saving.catch(() => {}).then(() => saveVisit(this.place, this.record));
    return this.saving;
  }

  /** Logs something that the operator did, in the recording. */
  note(label: string, data?: JsonObject): Promise<void> {
    return this.ports.recording.saveMarker(instantMarker(label, nowSec(), data));
  }

  push(event: StreamEvent): void {
    if (this.recording.noticeEnd()) this.interrupt("storage");
    this.gate.push(event);
    this.signal.push(event);
    if (event.kind === "samples" && event.streamId === "eeg") this.check?.pushEeg(event);
    if (event.kind === "gap" && event.cause === "sleep") this.interrupt("sleep");
    if (event.kind === "estimate") this.feedback?.push(event);
  }

  pushReport(report: WindowReport): void {
    this.check?.pushReport(report);
  }

  /** The source has stopped, started again or changed, so the fit has to show itself anew. */
  resetGate(): void {
    this.gate = new QualityGate(this.ports.acquisition.state.streams);
  }

  interrupt(reason: PauseReason): void {
    void this.player?.pause(reason);
    // Feedback answers a loss of signal by itself, with "no reliable estimate".
    if (reason === "dropout" || reason === "sleep" || !this.feedback || this.feedback.hidden) return;
    this.feedback.hide(nowSec());
    if (reason !== "stop-key") this.ports.presenter.show(WAITING);
  }

  async passGate(overrideReason: string | undefined): Promise<void> {
    const { verdict, poorElectrodes } = this.gate.state;
    if (verdict !== "good" && !overrideReason) {
      throw refuse(
        "poor-fit",
        "The headset's fit is not yet good.",
        "Follow the hints, or give a reason to go on as it is.",
      );
    }
    await this.startRecording();
    const reasons = verdict !== "good" && overrideReason ? [overrideReason] : [];
    await this.note(reasons.length > 0 ? "fit-overridden" : "fit-passed", { poorElectrodes, note: reasons[0] });
    this.gatePassed = true;
    const { stage, gateOverrides } = this.record;
    await this.update({ stage: stage === "fit" ? "check" : stage, gateOverrides: [...gateOverrides, ...reasons] });
  }

  async goTo(stage: Stage): Promise<void> {
    if (this.player?.run.showing || this.feedback) {
      throw refuse("visit-busy", "The participant is in the middle of something.", "Pause or stop it first.");
    }
    await this.endActivity();
    await this.update({ stage });
  }

  async runCheck(): Promise<void> {
    await this.prepare();
    await this.playRoutine(checkRoutine(streamOf(this.ports.acquisition.state.streams, "eeg")));
  }

  async runBaseline(durationSec: number): Promise<void> {
    await this.prepare();
    await this.playRoutine(baselineRoutine(durationSec, this.signal));
  }

  async runProtocol(): Promise<void> {
    await this.prepare();
    await this.playProtocol().act((run, atSec) => run.resume(atSec));
  }

  /** Queues trials again. With nothing running, the protocol waits for the operator to go on. */
  async repeat(trials: readonly number[]): Promise<void> {
    if (this.feedback) throw refuse("visit-busy", "Feedback is running.", "Stop it first.");
    const player = this.player?.kind === "protocol" ? this.player : this.playProtocol();
    await player.act((run) => {
      run.repeat(trials);
      return [];
    });
    await this.update({ stage: "protocol" });
  }

  async ask(kind: "feeling" | "guess"): Promise<void> {
    await this.prepare();
    await this.playRoutine(questionRoutine(kind));
  }

  async resume(): Promise<void> {
    await this.prepare();
    if (this.player) await this.player.act((run, atSec) => run.resume(atSec));
    else this.feedback?.reveal();
  }

  /** A protocol keeps its place; a routine is given up. Feedback that it had hidden comes back. */
  async endActivity(): Promise<void> {
    const closed = this.player?.close();
    if (!closed) return;
    [this.player, this.check] = [null, null];
    if (this.feedback) this.feedback.reveal();
    else this.ports.presenter.show(WAITING);
    await closed;
  }

  async startFeedback(options: Omit<FeedbackOptions, "simulated">): Promise<void> {
    await this.stopFeedback();
    await this.endActivity();
    await this.note("feedback-started", { modelId: options.model.id, blinded: this.isBlinded, goal: options.goal });
    const { presenter, acquisition } = this.ports;
    const mark = (marker: Marker): void => acquisition.addMarker(marker);
    this.feedback = new FeedbackSession({ ...options, simulated: this.record.simulated }, presenter, mark);
    this.feedback.reveal();
  }

  async stopFeedback(): Promise<void> {
    const { feedback } = this;
    if (!feedback) return;
    this.feedback = null;
    feedback.hide(nowSec());
    if (!this.player) this.ports.presenter.show(WAITING);
    const { model, goal } = feedback.options;
    await this.update({
      feedback: [...this.record.feedback, { modelId: model.id, goal, readings: feedback.ownReadings }],
    });
  }

  get isBlinded(): boolean {
    return this.record.blinding !== null && !this.record.blinding.unblinded;
  }

  /** Ends whatever is running, and the recording. Unless it is `closed`, the visit can be opened again. */
  async leave(closed: boolean): Promise<void> {
    try {
      await this.stopFeedback();
    } finally {
      await this.endActivity();
      await this.recording.stop();
    }
    await this.update({ closed });
  }

  /** Nothing is shown to a participant unless it is being recorded. */
  async prepare(): Promise<void> {
    if (!this.gatePassed) throw refuse("poor-fit", "The headset has not been fitted.", "Go back to fitting it.");
    this.ports.presenter.requireWindow();
    await this.startRecording();
    this.ports.presenter.giveKeys();
  }

  private async startRecording(): Promise<void> {
    if (!(await this.recording.ensure())) return;
    // Ratings are of no use in a file that lacks their stimulus.
    this.player?.run.restartPart();
    const { acquisition, presenter } = this.ports;
    if (acquisition.state.origin?.simulated) await this.update({ simulated: true });
    const { protocol, seed } = this.record;
    await this.note("visit", { protocol: protocol.name, seed, displayOffsetMs: presenter.displayOffsetMs });
  }

  private playProtocol(): Player {
    const save = (progress: RunProgress): Promise<void> => this.update({ progress });
    const mark = (marker: Marker): Promise<void> => this.ports.recording.saveMarker(marker);
    // A run that is being replaced may be ahead of the record.
    const progress = this.player?.kind === "protocol" ? this.player.run.progress : this.record.progress;
    return this.play("protocol", this.record.plan, progress, { mark, save }, () => ({ stage: "summary" }));
  }

  private playRoutine({ kind, plan, check, conclude }: Routine): Promise<void> {
    const gathered = new Gathered();
    const mark = (marker: Marker): Promise<void> => {
      gathered.add(marker);
      return this.ports.recording.saveMarker(marker);
    };
    const player = this.play(kind, plan, freshProgress(plan), { mark }, () => conclude(gathered, this.record));
    this.check = check ?? null;
    return player.act((run, atSec) => run.resume(atSec));
  }

  private play(
    kind: ActivityKind,
    plan: Plan,
    progress: RunProgress,
    storage: Pick<PlayerPorts, "mark" | "save">,
    conclude: () => Partial<VisitRecord>,
  ): Player {
    void this.player?.close();
    this.feedback?.hide(nowSec());
    const { presenter, addressOf, simulator, onChange, onFault } = this.ports;
    const run = new Run(plan, progress, (range, atSec) => this.signal.faultsIn(range, atSec));
    this.check = null;
    this.player = new Player(kind, run, {
      ...storage,
      presenter,
      addressOf,
      onShowing: (showing) => {
        const wearer = simulator();
        if (wearer) actOut(wearer, showing, this.record.protocol.normScale);
      },
      onChange,
      onFinished: () => void Promise.all([this.update(conclude()), this.endActivity()]).catch(onFault),
    });
    return this.player;
  }
}
