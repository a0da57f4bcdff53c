import {
  type Envelope,
  LONGEST_DETAIL_SEC,
  type Outline,
  type Page,
  type PageRequest,
} from "../../../shared/contract/areas/review.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { Recording, TimeRange } from "../../../shared/core/recording.ts";
import {
  channelNames,
  MOTION_CHANNELS,
  otherStreams,
  type SampleBlock,
  type StreamEvent,
  type StreamId,
  type StreamInfo,
} from "../../../shared/core/stream.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import type { RecordingFile } from "../../../shared/formats/format.ts";
import { cleanedBlocks, cleaningRecipe, cleanRange } from "../../../shared/pipelines/clean-recording.ts";
import type { CleanWindow } from "../../../shared/pipelines/cleaning/clean-window.ts";
import { DEFAULT_CLEANING } from "../../../shared/pipelines/cleaning-options.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import { spansBetween } from "../../../shared/pipelines/spans.ts";
import { BodySignals, bodyInputs } from "../../../shared/signal/body/body-signals.ts";
import { annotationsOn, outlineOf } from "./annotations.ts";
import { BEAT_RATE_STREAM, beatRateBlocks, describeBody } from "./body-review.ts";
import { Extremes, type Grid, Overview } from "./envelope.ts";
import { seekableCopy } from "./seekable-copy.ts";
import { Survey } from "./survey.ts";

/** A stream's channels that are drawn. */
type DrawnStream = { readonly stream: StreamInfo; readonly names: readonly string[]; readonly overview: Overview };

/** Eight hours of 14 channels then take 26 MB. More channels get a coarser resolution. */
const OVERVIEW_GRAIN_SEC = 0.125;
/** Cleaning is done and kept in stretches that start and end at multiples of this, so that scrolling reuses it. */
const CLEANING_GRAIN_SEC = 30;

/** The samples of an irregular stream, such as heartbeats, are joined by a line if they come about this often. */
const IRREGULAR_STEP_SEC = 2;

const stepSecOf = ({ rateHz }: StreamInfo): number => (rateHz > 0 ? 1 / rateHz : IRREGULAR_STEP_SEC);

function trackOf(stream: StreamInfo): DrawnStream {
  const all = channelNames(stream);
  const among = (wanted: readonly string[]): number[] => indices(all.length).filter((at) => wanted.includes(all[at]));
  const motion = [MOTION_CHANNELS.acceleration, MOTION_CHANNELS.turning, all.slice(0, 3)].map(among);
  const channels = stream.id === "motion" ? (motion.find(({ length }) => length > 0) ?? []) : indices(all.length);
  const grainSec = Math.max(OVERVIEW_GRAIN_SEC * Math.ceil(channels.length / 32), 1 / (stream.rateHz || 1));
  return { stream, names: channels.map((channel) => all[channel]), overview: new Overview(channels, grainSec) };
}

/** Gives pages of a recording of any length in bounded memory (but for its heart and skin signals), from the moment it is opened. */
export class Reviewer {
  readonly survey: Survey;
  /** The recording's own, and the rate of its heartbeats if it has any. */
  readonly streams: readonly StreamInfo[];
  private beatRates: readonly SampleBlock[] = [];
  private bodyLines: readonly string[] = [];
  private readonly tracks: ReadonlyMap<StreamId, DrawnStream>;
  private readonly recipe: Recipe | undefined;
  private isRead = false;
  private seekable: Recording;
  private cleaning: { readonly range: TimeRange; readonly windows: readonly CleanWindow[] } | undefined;

  constructor(private readonly recording: RecordingFile) {
    this.survey = new Survey(recording.streams);
    this.streams = [...recording.streams, ...(bodyInputs(recording.streams).beats ? [BEAT_RATE_STREAM] : [])];
    this.tracks = new Map(this.streams.map((stream) => [stream.id, trackOf(stream)]));
    this.seekable = recording;
    this.recipe = this.tracks.has("eeg") ? cleaningRecipe(this.survey.eeg, DEFAULT_CLEANING) : undefined;
  }

  /** The one pass that builds the overview. Pages can be asked for meanwhile. */
  async readAll(): Promise<void> {
    const { recording } = this;
    const body = new BodySignals(recording.streams);
    const take = (event: StreamEvent): void => {
      if (event.kind === "samples") body.push(event);
      this.survey.add(event);
      if (event.kind === "samples") this.tracks.get(event.streamId)?.overview.add(event);
    };
    async function* read(): AsyncGenerator<StreamEvent> {
      for await (const event of recording.read()) {
        take(event);
        yield event;
      }
    }
    if (recording.isSeekable) for await (const event of recording.read()) take(event);
    else this.seekable = (await seekableCopy({ ...recording, read })) ?? recording;
    this.beatRates = beatRateBlocks(body);
    for (const block of this.beatRates) this.tracks.get(block.streamId)?.overview.add(block);
    this.bodyLines = describeBody(body, this.survey.readSec);
    this.isRead = true;
    this.cleaning = undefined;
  }

  outline(): Outline {
    return { ...outlineOf(this.survey, this.recording.warnings), body: this.bodyLines };
  }

  async page({ startSec, durationSec, columnCount, cleaned }: PageRequest): Promise<Page> {
    const range = { startSec, endSec: startSec + durationSec };
    const grid = { startSec, columnSec: durationSec / columnCount, columnCount };
    const isDetail = durationSec <= LONGEST_DETAIL_SEC;
    const drawn = new Map([...this.tracks].map(([id, { names }]) => [id, new Extremes(grid, names.length)]));
    if (isDetail) await this.drawSamples(range, drawn);
    else for (const [id, { overview }] of this.tracks) overview.drawOn(drawn.get(id) as Extremes);
    const envelopeOf = (id: StreamId): Envelope | undefined => {
      const track = this.tracks.get(id);
      return (
        track &&
        drawn.get(id)?.envelope(track.names, Math.max(isDetail ? 0 : track.overview.columnSec, stepSecOf(track.stream)))
      );
    };
    return {
      ...range,
      columnCount,
      raw: envelopeOf("eeg") ?? new Extremes(grid, 0).envelope([], 1),
      others: otherStreams(this.streams).flatMap(({ id }) => envelopeOf(id) ?? []),
      motion: envelopeOf("motion"),
      contact: envelopeOf("contact"),
      ...(cleaned && isDetail && this.recipe ? await this.drawCleaned(range, grid, this.recipe) : { rejected: [] }),
      ...annotationsOn(this.survey, grid),
    };
  }

  private async drawSamples(range: TimeRange, drawn: ReadonlyMap<StreamId, Extremes>): Promise<void> {
    for (const block of this.beatRates) drawn.get(block.streamId)?.addBlock(block, [0]);
    // The first pages are reached sooner from the start than through an index that has yet to be built.
    const fromStart = !this.isRead && range.startSec < LONGEST_DETAIL_SEC;
    for await (const event of this.seekable.read(fromStart ? undefined : range)) {
      if (event.kind !== "samples") continue;
      if (fromStart && event.streamId === this.survey.eeg.id && event.timeSec > range.endSec + 1) return;
      drawn.get(event.streamId)?.addBlock(event, this.tracks.get(event.streamId)?.overview.channels ?? []);
    }
  }

  private async drawCleaned(range: TimeRange, grid: Grid, recipe: Recipe): Promise<Pick<Page, "cleaned" | "rejected">> {
    const { eeg } = this.survey;
    const windows = await this.cleanedWindows(range, recipe);
    const extremes = new Extremes(grid, eeg.channels.length);
    for (const block of windows.flatMap((window) => cleanedBlocks(window, recipe, eeg))) {
      extremes.addBlock(block, indices(eeg.channels.length));
    }
    const rejected = windows.flatMap(({ rejected, raw: { startSec, endSec } }) =>
      rejected ? { startSec, endSec } : [],
    );
    return { cleaned: extremes.envelope(channelNames(eeg), 1 / eeg.rateHz), rejected };
  }

  private async cleanedWindows({ startSec, endSec }: TimeRange, recipe: Recipe): Promise<readonly CleanWindow[]> {
    const kept = this.cleaning;
    if (kept && kept.range.startSec <= startSec && kept.range.endSec >= endSec) return kept.windows;
    const range = {
      startSec: Math.floor(startSec / CLEANING_GRAIN_SEC) * CLEANING_GRAIN_SEC,
      endSec: Math.ceil(endSec / CLEANING_GRAIN_SEC) * CLEANING_GRAIN_SEC,
    };
    const trials = this.survey.markers
      .filter(isTrialMarker)
      .map(({ timeSec, durationSec }) => ({ startSec: timeSec, endSec: timeSec + durationSec }));
    const context = { recipe, spans: [...trials, ...spansBetween(trials)] };
    const windows: CleanWindow[] = [];
    for await (const window of cleanRange(this.seekable, range, context)) windows.push(window);
    this.cleaning = { range, windows };
    return windows;
  }
}
