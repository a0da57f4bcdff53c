import { basename } from "node:path";
import * as z from "zod";
import {
  type IntegrationsState,
  type LslChoice,
  lslChoiceSchema,
} from "../../../../shared/contract/areas/integrations.ts";
import type { Problem } from "../../../../shared/core/errors.ts";
import { LslOutlets, OWN_SOURCE_PREFIX } from "../../../outlets/lsl.ts";
import { markersOf } from "../../../sources/lsl/markers.ts";
import type { LslReply } from "../../../sources/lsl/messages.ts";
import { LslProcess } from "../../../sources/lsl/process.ts";
import { liveStreams, markerStreamNames } from "../../../sources/lsl/streams.ts";
import type { SettingsSection } from "../../../storage/settings.ts";
import type { HostContext } from "../../service.ts";

const { eeg, motion, markers, predictions, markerStreams } = lslChoiceSchema.shape;
const settingsSchema = z.object({
  eeg: eeg.default(false),
  motion: motion.default(false),
  markers: markers.default(false),
  predictions: predictions.default(false),
  markerStreams: markerStreams.default([]),
  libraryPath: z.string().optional(),
});
type LslSettings = LslChoice & { libraryPath?: string };

const markersGone = (name: string): Problem => ({
  code: "lsl-markers-gone",
  problem: `The marker stream "${name}" has gone.`,
  remedy: "If its program should be running, check it and the network. Circumplex reconnects by itself.",
});

const foreignClock = (name: string): Problem => ({
  code: "lsl-foreign-clock",
  problem: `The marker stream "${name}" does not stamp with LSL's clock, so its markers are placed at their arrival.`,
  remedy: "For exact times, have its program stamp with local_clock(), or give no time stamp.",
});

/** The outlets and marker inlets that the operator has switched on. Nothing touches the network until then. */
export class LslIntegration {
  private readonly settings: SettingsSection<LslSettings>;
  private outlets: LslOutlets | undefined;
  private inlets: LslProcess | undefined;
  private receiving: string[] = [];
  private readonly warnedNames = new Set<string>();
  private problem: Problem | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly onChange: () => void,
  ) {
    const { acquisition, settings } = context;
    this.settings = settings.section("lsl", settingsSchema);
    acquisition.events.add((event) => this.outlets?.push(event));
    acquisition.changes.add((state, previous) => {
      if (!this.outlets || (state.streams === previous.streams && state.model === previous.model)) return;
      this.offer();
      onChange();
    });
    this.offer();
    this.receive();
  }

  get libraryPath(): string | undefined {
    return this.settings.get().libraryPath;
  }

  get state(): IntegrationsState["lsl"] {
    const { libraryPath, ...choice } = this.settings.get();
    const sending = this.problem ? [] : (this.outlets?.names ?? []);
    return {
      ...choice,
      libraryName: libraryPath && basename(libraryPath),
      sending,
      receiving: this.receiving,
      problem: this.problem,
    };
  }

  async update(changes: Partial<LslSettings>): Promise<void> {
    const saved = this.settings.update(changes);
    const startOver = "libraryPath" in changes || this.problem !== undefined;
    if (startOver) this.close();
    this.report(undefined);
    this.offer();
    if (startOver || changes.markerStreams) this.receive();
    this.onChange();
    await saved;
  }

  close(): void {
    this.outlets?.close();
    this.outlets = undefined;
    this.inlets?.close();
  }

  private offer(): void {
    const choice = this.settings.get();
    if (choice.eeg || choice.motion || choice.markers || choice.predictions) {
      this.outlets ??= new LslOutlets(choice.libraryPath, (problem) => this.report(problem));
      this.outlets.follow(choice, this.context.acquisition.state);
    } else {
      this.outlets?.close();
      this.outlets = undefined;
    }
  }

  private receive(): void {
    const { markerStreams: names, libraryPath } = this.settings.get();
    const request = { kind: "receive", names, ignoredPrefix: OWN_SOURCE_PREFIX } as const;
    this.inlets?.close();
    this.receiving = [];
    this.inlets =
      names.length > 0
        ? new LslProcess(
            libraryPath,
            () => request,
            (reply) => this.hear(reply),
          )
        : undefined;
  }

  private hear(reply: LslReply): void {
    const { acquisition, alarms } = this.context;
    if (reply.kind === "samples") {
      if (!this.receiving.includes(reply.name)) return;
      for (const marker of markersOf(reply)) acquisition.addMarker(marker);
      if (reply.isTimedByArrival && !this.warnedNames.has(reply.name)) {
        this.warnedNames.add(reply.name);
        alarms.raise(`lsl-clock:${reply.name}`, foreignClock(reply.name), "warning");
      }
      return;
    }
    const before = this.receiving;
    this.receiving = reply.kind === "opened" ? markerStreamNames(liveStreams(reply.streams)) : [];
    for (const name of before.filter((each) => !this.receiving.includes(each)))
      alarms.raise(`lsl:${name}`, markersGone(name), "warning");
    for (const name of this.receiving) alarms.clear(`lsl:${name}`);
    this.report(reply.kind === "failed" ? reply.problem : undefined);
    this.onChange();
  }

  private report(problem: Problem | undefined): void {
    if (problem === this.problem) return;
    this.problem = problem;
    if (problem) this.context.alarms.raise("lsl", problem, "warning");
    else this.context.alarms.clear("lsl");
    this.onChange();
  }
}
