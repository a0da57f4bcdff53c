import { channelNames, channelOf, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import { BANDS } from "../../signal/bands.ts";
import { FilterBank } from "../../signal/filter-bank.ts";
import { isMoving } from "../../signal/motion/stillness.ts";
import type { Signals } from "../../signal/signals.ts";
import { bandPower, welch } from "../../signal/spectrum.ts";
import { blocksOf, type CleanWindow, joinSignals, packSignals } from "../cleaning/clean-window.ts";
import { isFilter, sectionsOf } from "../cleaning/filters.ts";
import { averageReference, badForReference } from "../cleaning/reference.ts";
import type { Recipe } from "../recipe.ts";
import { ConfoundMeter } from "../windows/confounds.ts";
import { continuesStretch } from "../windows/eeg-cutter.ts";
import type { ArtefactMark, CleanedBlock, WindowReport } from "./outputs.ts";

const BLINK_UV = 80;
const SPECTRUM_TOP_HZ = 64;

/** Makes the cleaned traces and the report of each second. The recipe must cover every channel of the source, at its rate. */
export class Display {
  private readonly meter: ConfoundMeter;
  /** The position in the recipe of each of the source's channels. */
  private readonly recipeChannels: readonly number[];
  private filters: readonly FilterBank[] = [];
  private lastBlock: SampleBlock | null = null;
  private lastSignals: Signals | null = null;
  private leftOut: readonly number[] = [];

  constructor(
    private readonly recipe: Recipe,
    private readonly source: StreamInfo,
  ) {
    const names = channelNames(source);
    this.meter = new ConfoundMeter(names, source.rateHz);
    this.recipeChannels = names.map((name, channel) =>
      recipe.channels[channel] === name ? channel : recipe.channels.indexOf(name),
    );
  }

  /** Filters and references a block at once, so that the cleaned traces do not trail the raw ones by a second. */
  preview(block: SampleBlock): CleanedBlock {
    const { steps, rateHz } = this.recipe;
    if (!this.lastBlock || !continuesStretch(this.lastBlock, block, this.source)) {
      this.filters = steps
        .filter(isFilter)
        .map((step) => new FilterBank(sectionsOf(step, rateHz), this.source.channels.length));
    }
    // A value that is not a number would stay in the filters for good.
    this.lastBlock = block.values.every(Number.isFinite) ? block : null;
    const raw: Signals = this.source.channels.map((_, channel) => new Float64Array(channelOf(block, channel)));
    const filtered = this.filters.reduce<Signals>((signals, filter) => filter.push(signals), raw);
    const signals = steps.some(({ kind }) => kind === "reference")
      ? averageReference(filtered, this.leftOut)
      : filtered;
    return { kind: "cleaned", final: false, block: { ...block, values: packSignals(signals) } };
  }

  finish(window: CleanWindow): (CleanedBlock | WindowReport)[] {
    const { raw } = window;
    const signals = this.recipeChannels.map((channel) => window.eeg[channel]);
    const bad = [...badForReference(window), ...window.repaired.filter((channel) => this.isBad(window, channel))];
    this.leftOut = [...new Set(bad)].map((channel) => this.recipeChannels.indexOf(channel));
    const recent = this.lastSignals && !raw.startsStretch ? joinSignals([this.lastSignals, signals]) : signals;
    this.lastSignals = signals;
    const blocks = blocksOf(raw, signals).map((block): CleanedBlock => ({ kind: "cleaned", final: true, block }));
    if (!raw.whole) return blocks;
    const { startSec, endSec, firstIndex, endIndex } = raw;
    const artefacts = this.marksOf(window);
    const report = {
      startSec,
      endSec,
      firstIndex,
      endIndex,
      quality: raw.quality.channels,
      moving: isMoving(raw.motion) || raw.quality.moving,
      artefacts,
    };
    return [...blocks, { kind: "report", ...report, ...spectraOf(recent, this.recipe.rateHz) }];
  }

  private isBad({ raw: { quality } }: CleanWindow, channel: number): boolean {
    const source = this.recipeChannels.indexOf(channel);
    return quality.dead.includes(source) || quality.channels[source] === "noisy";
  }

  private marksOf(window: CleanWindow): ArtefactMark[] {
    const marks: ArtefactMark[] = [];
    if (window.rejected) marks.push({ cause: "rejected", channels: [] });
    if (window.repaired.length > 0) {
      marks.push({ cause: "repaired", channels: window.repaired.map((channel) => this.recipe.channels[channel]) });
    }
    if (window.raw.quality.moving) marks.push({ cause: "movement", channels: [] });
    else if (!window.rejected && this.meter.blinkUv(window.raw) > BLINK_UV)
      marks.push({ cause: "blink", channels: [] });
    return marks;
  }
}

function spectraOf(signals: Signals, rateHz: number): Pick<WindowReport, "spectrum" | "bandPowersUv2"> {
  const settings = { rateHz, segmentLength: 2 * rateHz, window: "hann" } as const;
  const spectra = signals.map((signal) => welch(signal, settings));
  const { binHz } = spectra[0];
  return {
    spectrum: {
      binHz,
      density: spectra.map(({ power }) => Array.from(power.subarray(0, SPECTRUM_TOP_HZ / binHz + 1))),
    },
    bandPowersUv2: Object.fromEntries(
      BANDS.map(({ name, lowHz, highHz }) => [name, spectra.map((spectrum) => bandPower(spectrum, lowHz, highHz))]),
    ),
  };
}
