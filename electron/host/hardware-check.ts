// Leads through the steps of the hardware check on whatever the acquisition receives, for the app and the command.
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { CheckOutcome } from "../../shared/contract/areas/hardware.ts";
import type { Problem } from "../../shared/core/errors.ts";
import type { Origin, SampleBlock, StreamId, StreamInfo } from "../../shared/core/stream.ts";
import type { SimulatorControls } from "../../shared/devices/simulator/state.ts";
import { judgeHardware } from "../../shared/quality/hardware/judge.ts";
import {
  CAPTURE_SEC,
  type CheckChoices,
  type HardwareReport,
  HEAD_STEPS,
  STEPS,
  type StepName,
  stepsFor,
} from "../../shared/quality/hardware/plan.ts";
import { renderHardwareReport } from "../../shared/report/hardware.ts";
import { nowSec } from "../platform/clock.ts";
import { stemOf, writeAtomically } from "../platform/files.ts";
import { appVersion } from "../platform/paths.ts";
import { capturePackets } from "../sources/packet-tap.ts";
import { freePath } from "../storage/library/library.ts";
import type { Acquisition } from "./acquisition.ts";

const TICK_MS = 100;

type CheckOptions = {
  readonly acquisition: Acquisition;
  readonly choices: CheckChoices;
  /** The simulated wearer follows the instructions. */
  readonly simulator?: SimulatorControls;
  /** The clock of the samples' times, if that is not the host's. */
  clockSec?(): number | undefined;
  /** Called when a step begins, and then once a second. */
  onProgress(step: StepName, leftSec: number, doneShare: number): void;
};

/** `captures` holds the text of a capture file for each device, if the wearer consented. */
type Measured = { readonly report: HardwareReport; readonly captures: readonly string[] };

export class HardwareCheck {
  /** Null if the check was cancelled. */
  readonly measured: Promise<Measured | null>;
  readonly cuesSec = { display: [] as number[], sound: [] as number[] };
  private readonly steps: StepName[];
  private stepIndex = 0;
  private shownSec = -1;
  private readonly stepStartsSec: Partial<Record<StepName, number>> = {};
  private signal: { readonly origin: Origin; readonly streams: readonly StreamInfo[] } | undefined;
  private problem: Problem | undefined;
  private readonly blocks = new Map<StreamId, SampleBlock[]>();
  private readonly releases: (() => void)[];
  private readonly endCapture: () => string[];
  private resolve: (measured: Measured | null) => void = () => {};

  constructor(private readonly options: CheckOptions) {
    const { acquisition, choices } = options;
    this.steps = ["connect", ...stepsFor(choices)];
    this.measured = new Promise((resolve) => {
      this.resolve = resolve;
    });
    this.endCapture = choices.consentsToCapture ? capturePackets(CAPTURE_SEC) : () => [];
    const timer = setInterval(() => this.advance(), TICK_MS);
    this.releases = [
      () => clearInterval(timer),
      acquisition.hold("The hardware check is running."),
      acquisition.changes.add(() => this.advance()),
      acquisition.events.add((event) => {
        if (event.kind !== "samples") return;
        const own = this.blocks.get(event.streamId) ?? [];
        this.blocks.set(event.streamId, own);
        own.push(event);
        this.advance();
      }),
    ];
  }

  cancel(): void {
    this.release();
    this.resolve(null);
  }

  private get clockSec(): number {
    return this.options.clockSec?.() ?? nowSec();
  }

  private advance(): void {
    if (this.releases.length === 0) return;
    const { phase, status, origin, streams } = this.options.acquisition.state;
    this.problem = status?.problem ?? this.problem;
    if (!this.signal && origin) this.signal = { origin, streams };
    const hasEnded = phase === "ended" || phase === "failed";
    const step = this.steps[this.stepIndex];
    this.stepStartsSec[step] ??= this.clockSec;
    const elapsedSec = this.clockSec - this.stepStartsSec[step];
    const isOver = elapsedSec >= STEPS[step].durationSec;
    const isLast = !this.signal || this.stepIndex === this.steps.length - 1;
    const hasChanged = this.signal !== undefined && this.signal.streams !== streams;
    if (hasEnded || hasChanged || (isOver && isLast)) {
      this.finish(phase === "ended");
    } else if (isOver || (step === "connect" && this.signal)) {
      [this.stepIndex, this.shownSec] = [this.stepIndex + 1, -1];
      this.advance();
    } else if (Math.floor(elapsedSec) > this.shownSec) {
      this.shownSec = Math.floor(elapsedSec);
      this.steerSimulator(step);
      const secOf = (steps: StepName[]): number => steps.reduce((total, each) => total + STEPS[each].durationSec, 0);
      const doneSec = step === "connect" ? 0 : secOf(this.steps.slice(1, this.stepIndex)) + this.shownSec;
      this.options.onProgress(step, STEPS[step].durationSec - this.shownSec, doneSec / secOf(this.steps.slice(1)));
    }
  }

  private steerSimulator(step?: StepName): void {
    const { simulator } = this.options;
    const axis = (HEAD_STEPS as readonly unknown[]).indexOf(step);
    simulator?.steer({ eyesClosed: step === "closed" });
    simulator?.swingHead(axis < 0 ? undefined : axis);
    if (step === "blink") simulator?.blink();
  }

  private release(): string[] {
    for (const release of this.releases.splice(0)) release();
    this.steerSimulator();
    return this.endCapture();
  }

  /** A source that fails or changes its streams has lost the rest of the check, unless it is a replay that `isPlayedOut`. */
  private finish(isPlayedOut: boolean): void {
    const { choices, acquisition } = this.options;
    const { blocks, stepStartsSec, cuesSec, problem } = this;
    const step = this.steps[this.stepIndex];
    const leftSec = this.steps.slice(this.stepIndex).reduce((total, each) => total + STEPS[each].durationSec, 0);
    const endSec = isPlayedOut ? undefined : (stepStartsSec[step] ?? 0) + leftSec;
    const { origin = null, streams = [] } = this.signal ?? {};
    const captures = this.release();
    // A replay cannot follow instructions.
    const followed = origin?.replayOf === undefined ? choices : { ...choices, hasWearer: false };
    const seen = { choices: followed, origin, streams, blocks, stepStartsSec, cuesSec, problem, endSec };
    this.resolve({ report: judgeHardware(seen, acquisition.state.sourceName ?? "No source"), captures });
  }
}

/** A new file in the home folder, named by the local date and time. */
export async function newReportPath(homeFolder: string): Promise<string> {
  const folder = join(homeFolder, "hardware-checks");
  await mkdir(folder, { recursive: true });
  return freePath(folder, new Date().toLocaleString("sv-SE").replaceAll(":", "-"), ".html");
}

/** Writes the report, and the captures beside it. */
export async function saveCheck({ report, captures }: Measured, reportPath: string): Promise<CheckOutcome> {
  const setting = `${new Date().toLocaleString("sv-SE")} · Circumplex ${appVersion()} on ${process.platform} ${process.arch}`;
  await writeAtomically(reportPath, renderHardwareReport(report, setting));
  const capturePaths: string[] = [];
  for (const text of captures) {
    const path = await freePath(dirname(reportPath), `${stemOf(reportPath)} capture`, ".txt");
    await writeAtomically(path, text);
    capturePaths.push(path);
  }
  return { ...report, reportPath, capturePaths };
}
