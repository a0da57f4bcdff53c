// The road of a rating to the disk:
//
//   participant's window → ActiveVisit.answer → ProtocolRunner.answer → recording.saveMarker
//
// `answer` below hands the rating to the runner, and `startRunner` gives the runner the recording to save it in. The
// window gets its reply, and its next screen, only when the marker is on disk. Nothing else is written for a rating.
import pLimit from "p-limit";
import type { ActivityKind, ScreenReport } from "../../../shared/contract/areas/experiment.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { JsonObject } from "../../../shared/core/json.ts";
import { type Marker, type StreamEvent, streamOf } from "../../../shared/core/stream.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import { stimulusName } from "../../../shared/protocols/fields.ts";
import {
  instantMarker,
  PROGRESS_MARKERS,
  SPAN_MARKERS,
  spanOf,
  VISIT_MARKER,
} from "../../../shared/protocols/markers.ts";
import { hasBaseline, MIN_BASELINE_SEC, Neurofeedback, runStepsOf } from "../../../shared/protocols/neurofeedback.ts";
import { needsRatingStream, type Part, type Plan } from "../../../shared/protocols/plan.ts";
import type { ProtocolProgress } from "../../../shared/protocols/progress.ts";
import { baselinePlan, CHECK_PLAN, FEELING_PLAN, GUESS_PLAN } from "../../../shared/protocols/routines.ts";
import { type PauseReason, ProtocolRunner, type RunnerOptions, staleAnswer } from "../../../shared/protocols/runner.ts";
import { contentOf } from "../../../shared/protocols/screen.ts";
import type { Unblinding } from "../../../shared/protocols/sham.ts";
import { RATING_STREAM } from "../../../shared/protocols/steps/continuous-rating.ts";
import { indexLabel } from "../../../shared/protocols/steps/neurofeedback.ts";
import type { StepResponse } from "../../../shared/protocols/steps/step-type.ts";
import { VISIT_VERSION, type VisitRecord, type VisitStage } from "../../../shared/protocols/visit.ts";
import { QualityGate } from "../../../shared/quality/gate.ts";
import { SignalLog } from "../../../shared/quality/trial.ts";
import { nowSec } from "../../platform/clock.ts";
import type { Visit } from "../../storage/library/library.ts";
import { type StoredVisit, saveVisit } from "../../storage/protocols/visits.ts";
import type { HostContext } from "../service.ts";
import type { RecordingService } from "../services/recording.ts";
import { otherParticipantsOf } from "./blinding.ts";
import { type FeedbackOptions, FeedbackSession } from "./feedback-session.ts";
import { BLANK, type ParticipantWindow, WAITING } from "./participant-window.ts";
import { SignalCheck } from "./signal-check.ts";
import { steerSimulator } from "./steer-simulator.ts";

type VisitContext = Pick<HostContext, "acquisition" | "alarms" | "publish"> & {
  readonly studyVisits: readonly StoredVisit[];
  readonly recording: Pick<RecordingService, "fileOf" | "start" | "saveMarker" | "saveSample" | "stop">;
  readonly participantWindow: ParticipantWindow;
  simulator(): SimulatorControls | undefined;
  addressOf(file: string): string;
  onChange(): void;
  onFault(error: unknown): void;
};

export const STOP_ALARM = "stop-key";

const stimulusOf = (part: Part | undefined): string | undefined => part?.stimulus && stimulusName(part.stimulus);

const refuse = (code: string, problem: string, remedy: string): UserError => new UserError(code, { problem, remedy });

/** The open visit. The participant's window shows one thing at a time: a routine, the protocol or feedback. */
export class ActiveVisit {
  gate: QualityGate;
  gatePassed = false;
  hasEnded = false;
  activity: { readonly kind: ActivityKind; readonly runner: ProtocolRunner; check?: SignalCheck } | null = null;
  feedback: FeedbackSession | null = null;
  private readonly signal = new SignalLog();
  private readonly neurofeedback: Neurofeedback;
  /** From the participant's stop key until the operator next starts something. */
  private isStopped = false;
  /** The operator may end this file at any time, and a change of rate begins another. */
  private recordingPath: string | null = null;
  private readonly saveQueue = pLimit(1);

  constructor(
    readonly place: Visit,
    public record: VisitRecord,
    /** Where the protocol stood when it last stopped. */
    private stoppedProgress: ProtocolProgress,
    private readonly context: VisitContext,
  ) {
    this.gate = new QualityGate(context.acquisition.state.streams);
    const save = (changes: Partial<VisitRecord>): void => void this.update(changes).catch(context.onFault);
    this.neurofeedback = new Neurofeedback({
      state: () => {
        const { seed, indexBaselines, neurofeedback = [], blinding } = this.record;
        const others = otherParticipantsOf(context.studyVisits, this).flatMap((other) => other.neurofeedback ?? []);
        return {
          seed,
          baselines: indexBaselines,
          runs: neurofeedback,
          replays: blinding?.condition === "sham" ? others : null,
        };
      },
      onBaseline: (indexBaselines) => save({ indexBaselines }),
      onRun: (run) => save({ neurofeedback: [...(this.record.neurofeedback ?? []), run] }),
      onDisplay: (display) => context.publish("neurofeedback", display),
      addMarker: (marker) => context.acquisition.addMarker(marker),
    });
  }

  /** The names of the indices that neurofeedback has yet to train, and for which the baseline gives no threshold. */
  get indicesWithoutBaseline(): string[] {
    const { plan, indexBaselines } = this.record;
    const trained = new Set(runStepsOf(this.progress.pending.map((at) => plan[at])).map(({ index }) => index));
    return [...trained].filter((index) => !hasBaseline(indexBaselines, index)).map(indexLabel);
  }

  get progress(): ProtocolProgress {
    return this.activity?.kind === "protocol" ? this.activity.runner.progress : this.stoppedProgress;
  }

  get isStudyBlinded(): boolean {
    return otherParticipantsOf(this.context.studyVisits, this).some(({ blinding }) => blinding && !blinding.unblinded);
  }

  get isBlinded(): boolean {
    return this.record.blinding !== null && !this.record.blinding.unblinded;
  }

  /** Resolves once the answer is on disk. */
  answer({ screenId, value, timeSec }: ScreenReport & { value: StepResponse }): Promise<void> {
    if (!this.activity) throw staleAnswer();
    return this.activity.runner.answer(screenId, value, this.context.participantWindow.clampTime(timeSec));
  }

  async onset(report: ScreenReport & { uncertaintySec: number }): Promise<void> {
    const onset = this.context.participantWindow.correctOnset(report);
    this.feedback?.onset(report.screenId, onset);
    await this.activity?.runner.onset(report.screenId, onset);
  }

  /** Replaces whatever is running with a runner that waits to be resumed. `resultOf` is asked when it has finished. */
  private startRunner(
    kind: ActivityKind,
    options: Pick<RunnerOptions, "plan" | "progress" | "saveMarker">,
    resultOf: () => Partial<VisitRecord>,
  ): ProtocolRunner {
    void this.closeRunner();
    this.feedback?.hide();
    const { participantWindow, addressOf, simulator, onChange, onFault } = this.context;
    const runner = new ProtocolRunner({
      ...options,
      nowSec,
      saveRatingSample: this.context.recording.saveSample,
      faultsIn: (range, atSec) => this.signal.faultsIn(range, atSec),
      wasStoppedOn: (part) => this.record.stoppedOn?.some((name) => name === stimulusOf(part)) ?? false,
      showStep: (step, part) => {
        const screenId = participantWindow.show(contentOf(step, part, addressOf));
        this.neurofeedback.show(step);
        steerSimulator(simulator(), step, part, this.record.protocol.normScale);
        return screenId;
      },
      hideStep: (reason) => {
        participantWindow.show(reason === "stop-key" ? BLANK : WAITING);
        this.neurofeedback.show(null);
        simulator()?.steer({ eyesClosed: false });
      },
      onChange,
      onFinished: () => void Promise.all([this.update(resultOf()), this.endActivity()]).catch(onFault),
    });
    this.activity = { kind, runner };
    return runner;
  }

  private protocolRunner(): ProtocolRunner {
    if (this.activity?.kind === "protocol") return this.activity.runner;
    const options = { plan: this.record.plan, progress: this.progress, saveMarker: this.context.recording.saveMarker };
    return this.startRunner("protocol", options, () => ({ stage: "summary" }));
  }

  /** Runs one of the short plans around the protocol. `resultOf` turns its markers into a change to the visit file. */
  private runRoutine(
    kind: ActivityKind,
    plan: Plan,
    resultOf: (markers: Marker[]) => Partial<VisitRecord>,
  ): Promise<void> {
    const markers: Marker[] = [];
    const saveMarker = async (marker: Marker): Promise<void> => {
      // In the recording, this marker would count as the end of one of the protocol's blocks.
      if (marker.label === PROGRESS_MARKERS.blockEnded) return;
      markers.push(marker);
      await this.context.recording.saveMarker(marker);
    };
    return this.startRunner(kind, { plan, saveMarker }, () => resultOf(markers)).resume();
  }

  private closeRunner(): Promise<void> | undefined {
    const closed = this.activity?.runner.close();
    this.neurofeedback.show(null);
    [this.stoppedProgress, this.activity] = [this.progress, null];
    return closed;
  }

  private requireBaseline(): void {
    const lacking = this.indicesWithoutBaseline;
    if (lacking.length === 0) return;
    throw refuse(
      "no-baseline",
      `Neurofeedback takes its threshold from the baseline, which needs ${MIN_BASELINE_SEC} s of clean, varying signal with the eyes open for: ${lacking.join(", ")}.`,
      "Go to Baseline and record it. If you already did, check that the source measures this index, and record a longer baseline.",
    );
  }

  async runProtocol(): Promise<void> {
    this.requireBaseline();
    await this.prepare();
    await this.protocolRunner().resume();
  }

  /** Queues trials to be shown again. If the protocol is not running, it waits for the operator to resume it. */
  async repeat(trials: readonly number[]): Promise<void> {
    if (this.feedback) throw refuse("visit-busy", "Feedback is running.", "Stop it first.");
    this.requireBaseline();
    if (!this.context.recording.fileOf(this.place)) await this.ensureRecording();
    await this.protocolRunner().repeat(trials);
    await this.update({ stage: "protocol" });
  }

  async runCheck(): Promise<void> {
    await this.prepare();
    const eeg = streamOf(this.context.acquisition.state.streams, "eeg");
    const check = eeg && new SignalCheck(eeg);
    const started = this.runRoutine("check", CHECK_PLAN, (markers) => ({ checks: check?.results(markers) ?? null }));
    if (this.activity) this.activity.check = check;
    await started;
  }

  async runBaseline(durationSec: number): Promise<void> {
    await this.prepare();
    await this.runRoutine("baseline", baselinePlan(durationSec), (markers) => {
      const [openCleanSec, closedCleanSec] = [SPAN_MARKERS.baselineOpen, SPAN_MARKERS.baselineClosed]
        .map((label) => spanOf(markers, label))
        .map((span) => (span ? this.signal.cleanSec(span, nowSec()) : 0));
      return { baseline: { durationSec, openCleanSec, closedCleanSec } };
    });
  }

  async ask(kind: "feeling" | "guess"): Promise<void> {
    await this.prepare();
    await this.runRoutine(kind, kind === "guess" ? GUESS_PLAN : FEELING_PLAN, (markers) => {
      const { blinding } = this.record;
      const guess = markers.find(({ data }) => data?.name === "guess")?.data?.value;
      return blinding && typeof guess === "string" ? { blinding: { ...blinding, guess } } : {};
    });
  }

  async resume(): Promise<void> {
    if (this.activity?.kind === "protocol") this.requireBaseline();
    await this.prepare();
    if (!this.activity) return this.feedback?.reveal();
    // The operator has been warned, and has chosen to show the stimulus again.
    const { runner } = this.activity;
    const { stoppedOn = [] } = this.record;
    const left = stoppedOn.filter((name) => name !== stimulusOf(runner.part));
    await Promise.all([left.length < stoppedOn.length && this.update({ stoppedOn: left }), runner.resume()]);
  }

  /** The participant pressed the stop key. It counts in every state, also while nothing runs. */
  async stop(): Promise<void> {
    this.isStopped = true;
    const { isRunning, part } = this.activity?.runner ?? {};
    const stimulus = isRunning ? stimulusOf(part) : undefined;
    this.interrupt("stop-key");
    const { stoppedOn = [] } = this.record;
    await Promise.all([
      this.context.recording.fileOf(this.place) && this.note("stop-key", { stimulus }),
      stimulus && !stoppedOn.includes(stimulus) && this.update({ stoppedOn: [...stoppedOn, stimulus] }),
    ]);
  }

  interrupt(reason: PauseReason): void {
    void this.activity?.runner.pause(reason);
    this.context.onChange();
    // Feedback continues through a loss of signal, and shows "no reliable estimate".
    if (reason === "dropout" || reason === "sleep" || !this.feedback) return;
    if (!this.feedback.isHidden && reason !== "stop-key") this.context.participantWindow.show(WAITING);
    this.feedback.halt();
  }

  /** The protocol keeps its place, but a routine is abandoned. Feedback comes back, unless it has been halted. */
  async endActivity(): Promise<void> {
    const closed = this.closeRunner();
    if (!closed) return;
    if (this.feedback && !this.feedback.isHalted) this.feedback.reveal();
    else this.context.participantWindow.show(WAITING);
    await closed;
  }

  async startFeedback(options: Omit<FeedbackOptions, "simulated">): Promise<void> {
    await this.stopFeedback();
    await this.endActivity();
    await this.update({ feedbackGoal: options.goal });
    await this.note("feedback-started", { modelId: options.model.id, blinded: this.isBlinded, goal: options.goal });
    const { participantWindow, acquisition } = this.context;
    const addMarker = (marker: Marker): void => acquisition.addMarker(marker);
    this.feedback = new FeedbackSession({ ...options, simulated: this.record.simulated }, participantWindow, addMarker);
    if (this.isStopped) this.feedback.halt();
    else this.feedback.reveal();
  }

  async stopFeedback(): Promise<void> {
    const { feedback } = this;
    if (!feedback) return;
    this.feedback = null;
    feedback.hide();
    if (!this.activity) this.context.participantWindow.show(WAITING);
    const { model, goal } = feedback.options;
    await this.update({
      feedback: [...this.record.feedback, { modelId: model.id, goal, readings: feedback.ownReadings }],
    });
  }

  async unblind(unblinded: Unblinding): Promise<void> {
    if (!this.isBlinded) return;
    await this.stopFeedback();
    const { blinding } = this.record;
    await this.update({ blinding: blinding && { ...blinding, unblinded } });
    if (!this.context.recording.fileOf(this.place)) return;
    await this.note("unblinded", { condition: blinding?.condition, guess: blinding?.guess, note: unblinded.reason });
  }

  push(event: StreamEvent): void {
    if (this.recordingPath && this.recordingPath !== this.context.recording.fileOf(this.place)) {
      this.recordingPath = null;
      this.interrupt("recording-ended");
    }
    this.gate.push(event);
    this.signal.push(event);
    this.neurofeedback.push(event);
    if (event.kind === "samples" && event.streamId === "eeg") this.activity?.check?.pushEeg(event);
    if (event.kind === "gap" && event.cause === "sleep") this.interrupt("sleep");
    if (event.kind === "estimate") this.feedback?.push(event);
  }

  /** The source has stopped, restarted or changed, so the fit has to be judged again. */
  resetGate(): void {
    this.gate = new QualityGate(this.context.acquisition.state.streams);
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
    await this.ensureRecording();
    const reasons = verdict !== "good" && overrideReason ? [overrideReason] : [];
    await this.note(reasons.length > 0 ? "fit-overridden" : "fit-passed", { poorElectrodes, note: reasons[0] });
    this.gatePassed = true;
    const { stage, gateOverrides } = this.record;
    await this.update({ stage: stage === "fit" ? "check" : stage, gateOverrides: [...gateOverrides, ...reasons] });
  }

  async goTo(stage: VisitStage): Promise<void> {
    if (this.activity?.runner.isRunning || this.feedback) {
      throw refuse("visit-busy", "The participant is in the middle of something.", "Pause or stop it first.");
    }
    await this.endActivity();
    await this.update({ stage });
  }

  /** Ends whatever is running, and the recording. Unless it is `closed`, the visit can be opened again. */
  async leave(closed: boolean): Promise<void> {
    this.hasEnded = true;
    try {
      await this.stopFeedback();
    } finally {
      await this.endActivity();
      await this.context.recording.stop(this.place);
    }
    await this.update({ closed });
  }

  /** Changes the visit file. The change takes effect at once, and the promise resolves when it is on disk. */
  update(changes: Partial<VisitRecord>): Promise<void> {
    this.record = { ...this.record, ...changes };
    this.context.onChange();
    return this.saveQueue(() => saveVisit(this.place, this.record));
  }

  /** Marks something that the operator did in the recording. */
  note(label: string, data?: JsonObject): Promise<void> {
    return this.context.recording.saveMarker(instantMarker(label, nowSec(), data));
  }

  /** Call this before showing the participant anything. Nothing is shown unless it is being recorded. */
  async prepare(): Promise<void> {
    if (!this.gatePassed) throw refuse("poor-fit", "The headset has not been fitted.", "Go back to fitting it.");
    this.context.participantWindow.requireExactlyOne();
    this.isStopped = false;
    await this.ensureRecording();
    if (this.isStopped) throw refuse("stop-key", "The participant has just pressed the stop key.", "Ask how they are.");
    this.context.alarms.clear(STOP_ALARM);
    this.context.participantWindow.focus();
  }

  private async ensureRecording(): Promise<void> {
    const { acquisition, recording, participantWindow } = this.context;
    if (acquisition.state.phase !== "open" || acquisition.state.status?.state !== "streaming") {
      throw refuse("no-signal", "No signal is arriving.", "Check the headset, and go on when its traces move.");
    }
    const addedStream = needsRatingStream(this.record.plan) ? RATING_STREAM : undefined;
    const path = recording.fileOf(this.place) ?? (await recording.start(this.place, addedStream));
    if (path === this.recordingPath) return;
    this.recordingPath = path;
    // Ratings are of no use in a file that lacks their stimulus.
    this.activity?.runner.restartPart();
    if (acquisition.state.origin?.simulated) await this.update({ simulated: true });
    const { protocol, seed, session, language } = this.record;
    const { displayOffsetMs } = participantWindow;
    await this.note(VISIT_MARKER, {
      version: VISIT_VERSION,
      protocol: protocol.name,
      seed,
      displayOffsetMs,
      session,
      language: language?.code,
      scaleDirection: language?.scaleDirection,
    });
  }
}
