import { type Measured, NO_INDICES } from "../../core/indices.ts";
import { indices, mean, median, sum } from "../../core/numbers.ts";
import { mirrorOf } from "../../core/positions.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import { isUsable } from "../../quality/signal.ts";
import { BANDS } from "../../signal/bands.ts";
import { BlinkDetector, blinkDerivation } from "../../signal/blinks.ts";
import { reusedSignals } from "../../signal/signals.ts";
import { bandPower, periodogram } from "../../signal/spectrum.ts";
import { joinSignals } from "../cleaning/clean-window.ts";
import type { GradedWindow } from "../windows/raw-window.ts";

/** The left electrode of each frontal pair, the usual choice first. */
const LEFT_FRONTAL = ["F3", "AF3", "F5", "F1", "F7", "AF7", "Fp1"];
const REMEMBERED_SEC = 60;
const FEWEST_BLINK_SEC = 10;
/** Gamma power above this many times its median over the last minute is taken for muscle. */
const MUSCLE_TIMES_MEDIAN = 3;

function remember(values: number[], value: number): void {
  if (values.push(value) > REMEMBERED_SEC) values.shift();
}

const finite = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(5)) : null);

/** Measures the `INDICES` on the last two seconds of the signal as it was recorded, so that no model affects them. */
export class IndexMeter {
  private readonly names: readonly string[];
  private readonly frontalPairs: readonly (readonly number[])[];
  private readonly derivation: readonly number[] | null;
  private blinks: BlinkDetector | null = null;
  private readonly blinkCounts: number[] = [];
  private readonly recentGammaUv2: number[] = [];
  private readonly room = reusedSignals();
  private previous: { window: GradedWindow; blinked: boolean } | null = null;

  constructor(
    private readonly source: StreamInfo,
    private readonly electrodes: readonly string[],
  ) {
    this.names = channelNames(source);
    this.frontalPairs = LEFT_FRONTAL.map((left) =>
      [left, mirrorOf(left)].map((site) => this.names.findIndex((name) => name.toLowerCase() === site?.toLowerCase())),
    );
    this.derivation = blinkDerivation(this.names);
  }

  /** Takes every second in order, and null in place of one that is unusable. */
  push(window: GradedWindow | null): Omit<Measured, "activation" | "rest"> {
    const previous = window?.startsStretch ? null : this.previous;
    if (!previous) this.blinks = this.derivation && new BlinkDetector(this.derivation, this.source.rateHz);
    const blinked = window !== null && this.countBlinks(window);
    this.previous = window && { window, blinked };
    if (!window || !previous) return { indices: NO_INDICES, artefact: "unusable", bandPowersUv2: null };

    const powers = this.bandPowers([previous.window, window]);
    const [delta, theta, alpha, beta, gamma] = powers.map((band) => mean(band.filter(Number.isFinite)));
    const asymmetries = this.frontalPairs.map(([left, right]) => Math.log(powers[2][right] / powers[2][left]));
    const values = {
      ...{ delta, theta, alpha, beta, gamma },
      // One pair serves throughout, since a change of pair would look like a change in the person.
      frontalAsymmetry: asymmetries[this.frontalPairs.findIndex((pair) => !pair.includes(-1))],
      betaOverAlpha: beta / alpha,
      thetaOverBeta: theta / beta,
      blinkRate:
        this.blinkCounts.length < FEWEST_BLINK_SEC
          ? Number.NaN
          : (60 * sum(this.blinkCounts)) / this.blinkCounts.length,
    };
    if (Number.isFinite(gamma)) remember(this.recentGammaUv2, gamma);
    const tense = gamma > MUSCLE_TIMES_MEDIAN * median(this.recentGammaUv2);
    return {
      indices: {
        ...NO_INDICES,
        ...Object.fromEntries(Object.entries(values).map(([name, value]) => [name, finite(value)])),
      },
      artefact: blinked || previous.blinked ? "blink" : tense ? "muscle" : null,
      bandPowersUv2: Object.fromEntries(BANDS.map(({ name }, band) => [name, powers[band].map(finite)])),
    };
  }

  private countBlinks({ eeg }: GradedWindow): boolean {
    if (!this.blinks) return false;
    const { count, underWay } = this.blinks.push(eeg);
    remember(this.blinkCounts, count);
    return count > 0 || underWay;
  }

  /** `[band][channel]`; NaN for a channel that does not work or is not on the scalp, and for a band above half the rate. */
  private bandPowers(windows: readonly GradedWindow[]): number[][] {
    const { rateHz } = this.source;
    const signals = joinSignals(
      windows.map(({ eeg }) => eeg),
      this.room,
    );
    const byChannel = indices(this.names.length).map((channel) => {
      const works = windows.every(
        ({ quality }) => isUsable(quality.channels[channel]) && !quality.dead.includes(channel),
      );
      if (!works || !this.electrodes.includes(this.names[channel])) return null;
      const spectrum = periodogram(signals[channel], rateHz, "hann");
      return BANDS.map(({ lowHz, highHz }) => (highHz <= rateHz / 2 ? bandPower(spectrum, lowHz, highHz) : Number.NaN));
    });
    return BANDS.map((_, band) => byChannel.map((powers) => powers?.[band] ?? Number.NaN));
  }
}
