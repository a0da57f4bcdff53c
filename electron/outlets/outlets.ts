import { basename } from "node:path";
import * as z from "zod";
import {
  type IntegrationsState,
  lslChoiceSchema,
  type OscChoice,
  oscChoiceSchema,
} from "../../shared/contract/areas/integrations.ts";
import type { Problem } from "../../shared/core/errors.ts";
import type { Marker, StreamEvent } from "../../shared/core/stream.ts";
import { nowSec } from "../platform/clock.ts";
import type { Settings, SettingsSection } from "../storage/settings.ts";
import { type LiveSignal, LslOutlets } from "./lsl.ts";
import { LslMarkerInlets } from "./lsl-markers.ts";
import { OscOutlet } from "./osc.ts";

const lslSettingsSchema = lslChoiceSchema.extend({ libraryPath: z.string().optional() });
type LslSettings = z.output<typeof lslSettingsSchema>;

export type OutletListener = {
  /** Shows a warning, or withdraws the one with that key. */
  warn(key: string, problem: Problem | undefined): void;
  /** Called when `state` may have changed. */
  onChange(): void;
};

/** Without `addMarker`, no marker stream is received. */
type Signal = { state(): LiveSignal; readonly addMarker?: (marker: Marker) => void };

/** The LSL outlets, LSL marker inlets and OSC outlet that the settings switch on. Until then no socket is opened. */
export class Outlets {
  private readonly lslSettings: SettingsSection<LslSettings>;
  private readonly oscSettings: SettingsSection<OscChoice>;
  private lsl: LslOutlets | undefined;
  private inlets: LslMarkerInlets | undefined;
  private osc: OscOutlet | undefined;
  private lslProblem: Problem | undefined;
  private oscProblem: Problem | undefined;

  constructor(
    settings: Settings,
    private readonly signal: Signal,
    private readonly listener: OutletListener,
  ) {
    this.lslSettings = settings.section("lsl", lslSettingsSchema);
    this.oscSettings = settings.section("osc", oscChoiceSchema);
    this.openLslOutlets();
    this.openInlets();
    this.openOsc();
  }

  get liblslPath(): string | undefined {
    return this.lslSettings.get().libraryPath;
  }

  get state(): Pick<IntegrationsState, "lsl" | "osc"> {
    const { libraryPath, ...choice } = this.lslSettings.get();
    return {
      lsl: {
        ...choice,
        libraryName: libraryPath && basename(libraryPath),
        sending: this.lslProblem ? [] : (this.lsl?.names ?? []),
        receiving: this.inlets?.connectedNames ?? [],
        problem: this.lslProblem,
      },
      osc: { ...this.oscSettings.get(), problem: this.oscProblem },
    };
  }

  push(event: StreamEvent): void {
    this.lsl?.push(event);
    if (event.kind === "estimate") this.osc?.push(event);
  }

  /** Call when the streams or the model have changed. */
  signalChanged(): void {
    if (!this.lsl) return;
    this.openLslOutlets();
    this.listener.onChange();
  }

  updateLsl(changes: Partial<LslSettings>): Promise<void> {
    const saved = this.lslSettings.update(changes);
    const mustRestart = "libraryPath" in changes || this.lslProblem !== undefined;
    if (mustRestart) this.closeLslOutlets();
    this.openLslOutlets();
    if (mustRestart || changes.markerStreams) this.openInlets();
    this.reportLsl(undefined);
    return saved;
  }

  updateOsc(changes: Partial<OscChoice>): Promise<void> {
    const saved = this.oscSettings.update(changes);
    this.openOsc();
    this.listener.onChange();
    return saved;
  }

  close(): void {
    this.closeLslOutlets();
    this.inlets?.close();
    this.osc?.close();
    this.osc = undefined;
  }

  private openLslOutlets(): void {
    const choice = this.lslSettings.get();
    if (Object.values(choice).includes(true)) {
      this.lsl ??= new LslOutlets(choice.libraryPath, (problem) => this.reportLsl(problem));
      this.lsl.follow(choice, this.signal.state());
    } else this.closeLslOutlets();
  }

  private closeLslOutlets(): void {
    this.lsl?.close();
    this.lsl = undefined;
  }

  private openInlets(): void {
    const { markerStreams, libraryPath } = this.lslSettings.get();
    this.inlets?.close();
    this.inlets = undefined;
    const { addMarker } = this.signal;
    if (!addMarker || markerStreams.length === 0) return;
    this.inlets = new LslMarkerInlets(markerStreams, libraryPath, {
      addMarker,
      warn: this.listener.warn,
      report: (problem) => this.reportLsl(problem),
    });
  }

  private reportLsl(problem: Problem | undefined): void {
    if (problem !== this.lslProblem) this.listener.warn("lsl", problem);
    this.lslProblem = problem;
    this.listener.onChange();
  }

  private openOsc(): void {
    const { enabled, ...target } = this.oscSettings.get();
    this.osc?.close();
    [this.osc, this.oscProblem] = [undefined, undefined];
    if (!enabled) return;
    const outlet = new OscOutlet(target, {
      model: () => this.signal.state().model,
      nowSec,
      report: (problem) => {
        if (outlet !== this.osc || problem?.problem === this.oscProblem?.problem) return;
        this.oscProblem = problem;
        this.listener.onChange();
      },
    });
    this.osc = outlet;
  }
}
