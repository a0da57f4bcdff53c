import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { OpenSource, SourceStatus, SourceSummary } from "../../shared/core/source.ts";
import {
  mainStream,
  nextStreamId,
  type StreamEvent,
  type StreamId,
  type StreamInfo,
  streamLabel,
  streamOf,
} from "../../shared/core/stream.ts";
import { type Feed, feedSource } from "./feed.ts";
import { watch } from "./pause.ts";
import type { LiveSource } from "./source-type.ts";

export type NamedSource = { readonly name: string; readonly source: LiveSource };

type GroupOptions = {
  readonly speed?: number;
  /** How long the first source to open waits for those still connecting. Its samples are kept meanwhile. */
  readonly waitSec: number;
  /** Whether any source that fails before the start fails the whole group. The main source always does. */
  readonly needsAll?: boolean;
};

const COUNT_UPDATE_SEC = 1;
/** The pipeline takes the streams with these ids to be of one headset. */
const HEADSET_IDS = ["eeg", "motion", "contact"].map((id) => ({ id }));

type Member = NamedSource & {
  status: SourceStatus;
  opened?: OpenSource;
  /** From its own stream ids to the group's. */
  ids: Map<StreamId, StreamId>;
  isOver: boolean;
  /** The time of the samples that it is about to pass on. */
  nextSec: number;
  receivedSampleCount: number;
  lostSampleCount: number;
};

/** One run of several sources. Each is read by a loop of its own, so that one which falls silent holds up no other. */
class Group {
  isOver = false;
  private readonly members: Member[];
  private readonly stopper = new AbortController();
  private readonly stop: AbortSignal;
  private readonly isFullSpeed: boolean;
  private readonly startSec: number;
  /** Events from before the streams were announced. Undefined afterwards. */
  private early: [Member, StreamEvent][] | undefined = [];
  private firstOpenSec = Number.POSITIVE_INFINITY;
  private reportedSec = Number.NEGATIVE_INFINITY;
  private readonly waiting: (() => void)[] = [];

  constructor(
    sources: readonly NamedSource[],
    private readonly options: GroupOptions,
    private readonly feed: Feed,
  ) {
    const counts = { receivedSampleCount: 0, lostSampleCount: 0 };
    const start = { status: { state: "connecting" }, isOver: false, nextSec: Number.NEGATIVE_INFINITY } as const;
    this.members = sources.map((source) => ({ ...source, ...start, ...counts, ids: new Map() }));
    this.stop = AbortSignal.any([feed.stop, this.stopper.signal]);
    this.stop.addEventListener("abort", () => this.wakeWaiting());
    this.isFullSpeed = options.speed === Number.POSITIVE_INFINITY;
    this.startSec = feed.nowSec();
    feed.onSleep = (durationSec) => {
      for (const { opened } of this.members) opened?.slept?.(durationSec);
    };
  }

  async run(): Promise<void> {
    const runs = this.members.map((member) => this.runMember(member));
    try {
      await watch(this.stop, Promise.all(runs), () => this.tick());
    } finally {
      this.stopper.abort();
      await Promise.allSettled(runs);
      this.isOver = true;
    }
    await Promise.all(runs);
    this.report();
  }

  /** The first source with EEG, or else the first that is open. Its streams keep their ids, and its status is the group's. */
  private get main(): Member {
    const open = this.members.filter(({ opened }) => opened);
    return open.find(({ opened }) => opened && streamOf(opened.streams, "eeg")) ?? open[0] ?? this.members[0];
  }

  private async runMember(member: Member): Promise<void> {
    const { stop, feed } = this;
    // At full speed no time passes on the host's clock, so the sources start at one instant.
    const nowSec = (): number => (this.isFullSpeed ? this.startSec : feed.nowSec());
    const report = (status: SourceStatus): void => {
      member.status = status;
      this.report();
    };
    try {
      do {
        member.opened = await member.source.open({ stop, nowSec, report });
        this.firstOpenSec = Math.min(this.firstOpenSec, feed.nowSec());
        if (this.early) this.startWhenReady();
        else this.announce();
        for await (const event of member.opened.events) await this.take(member, event);
      } while (!member.source.finite && !stop.aborted);
    } catch (error) {
      if (stop.aborted) return;
      const isNeeded = member.opened ? member === this.main : member === this.members[0];
      if (isNeeded || (this.options.needsAll && this.early)) throw error;
      member.status = { state: "unavailable", problem: toProblem(error) };
    }
    if (stop.aborted) return;
    member.isOver = true;
    this.wakeWaiting();
    this.startWhenReady();
    this.report();
    // A replay ends the group, but not before the other replays have ended.
    if (!this.early && this.main.isOver && this.members.every(({ isOver, source }) => isOver || !source.finite))
      this.stopper.abort();
  }

  private async take(member: Member, event: StreamEvent): Promise<void> {
    if (this.isFullSpeed && event.kind === "samples") {
      member.nextSec = event.timeSec;
      this.wakeWaiting();
      const isAhead = (): boolean => this.members.some(({ isOver, nextSec }) => !isOver && nextSec < member.nextSec);
      while (isAhead() && !this.stop.aborted) await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
    if (this.early) this.early.push([member, event]);
    else this.emit(member, event);
    if ((this.options.speed ?? 1) > 1) await this.feed.drained();
  }

  private wakeWaiting(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }

  private emit(member: Member, event: StreamEvent): void {
    if (!("streamId" in event)) {
      if (event.kind === "marker" || member === this.main) this.feed.emit(event);
      return;
    }
    if (member.opened && event.streamId === mainStream(member.opened.streams).id) {
      if (event.kind === "gap") member.lostSampleCount += event.lostSampleCount;
      else member.receivedSampleCount += event.sampleCount;
    }
    const streamId = member.ids.get(event.streamId);
    if (streamId) this.feed.emit({ ...event, streamId });
  }

  private tick(): void {
    this.startWhenReady();
    if (this.feed.nowSec() - this.reportedSec >= COUNT_UPDATE_SEC) this.report();
  }

  private startWhenReady(): void {
    const { early } = this;
    if (!early || !this.main.opened) return;
    const isConnecting = this.members.some(({ opened, status }) => !opened && !status.problem);
    if (isConnecting && this.feed.nowSec() - this.firstOpenSec < this.options.waitSec) return;
    this.early = undefined;
    this.announce();
    for (const [member, event] of early) this.emit(member, event);
  }

  private announce(): void {
    const { main } = this;
    if (!main.opened) return;
    const streams: StreamInfo[] = [...main.opened.streams];
    const origins = [main.opened.origin];
    main.ids = new Map(streams.map(({ id }) => [id, id]));
    for (const member of this.members) {
      if (member === main || !member.opened) continue;
      const { origin } = member.opened;
      origins.push(origin);
      member.ids = new Map();
      for (const stream of member.opened.streams) {
        const id = nextStreamId([...HEADSET_IDS, ...streams], stream.kind);
        const label = HEADSET_IDS.some(({ id }) => id === stream.id) ? stream.kind : streamLabel(stream);
        member.ids.set(stream.id, id);
        streams.push({ ...stream, id, name: label === origin.name ? label : `${label} (${origin.name})` });
      }
    }
    const name = origins.map((origin) => origin.name).join(" + ");
    const simulated = origins.some((origin) => origin.simulated);
    const replayOf = origins.find((origin) => origin.replayOf !== undefined)?.replayOf;
    this.feed.announce({ ...origins[0], name, simulated, replayOf }, streams);
    this.report();
  }

  private report(): void {
    const { main } = this;
    const sources = this.members.map((member): SourceSummary => {
      const { name, status, opened, receivedSampleCount, lostSampleCount, isOver } = member;
      const counts = { receivedSampleCount, lostSampleCount, lossIsEstimated: opened?.origin.lossIsEstimated };
      return { name, status, ...counts, isMain: member === main, hasEnded: isOver && !status.problem };
    });
    const warnings = sources.flatMap(({ name, status }) => (status.warnings ?? []).map((text) => `${name}: ${text}`));
    this.reportedSec = this.feed.nowSec();
    this.feed.report({ ...main.status, warnings, sources });
  }
}

/** Joins sources into one, on the host's clock. A source that opens after the start changes the group's streams. */
export function combineSources(sources: readonly NamedSource[], options: GroupOptions): LiveSource {
  if (sources.length === 1) return sources[0].source;
  const live = sources.find(({ source }) => !source.clockSec);
  if (live && (options.speed ?? 1) !== 1) {
    throw new UserError("speeds-differ", {
      problem: `${live.name} sends in real time, so it cannot share a clock with a source at another speed.`,
      remedy: "Run the simulator or replay at normal speed.",
    });
  }
  let group: Group | undefined;
  const drive = (feed: Feed): Promise<void> => {
    group = new Group(sources, options, feed);
    return group.run();
  };
  const endsByItself = (): boolean => group?.isOver || sources.every(({ source }) => source.finite);
  return Object.assign(feedSource(drive, endsByItself), {
    simulator: sources.find(({ source }) => source.simulator)?.source.simulator,
  });
}
