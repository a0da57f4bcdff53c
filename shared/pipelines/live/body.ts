import { BODY_WINDOWS_SEC, type BodyIndices, type BodyQuality, type BodyStatus } from "../../core/body-indices.ts";
import type { TimeRange } from "../../core/recording.ts";
import type { SampleBlock, StreamInfo } from "../../core/stream.ts";
import { BodySignals } from "../../signal/body/body-signals.ts";

/** Sensors send their samples in bursts. Values end this long ago, so that they do not depend on when a burst came. */
const LAG_SEC = 1;
/** A value needs usable signal in this share of its window. */
const LEAST_USABLE_SHARE = 0.5;
/** Beats and responses cannot be found at the very start of the signal. */
const MARGIN_SEC = 2;
/** A sensor that has sent nothing for this long is lost, and gives no values. */
const SILENCE_SEC = 3;

type Part = { readonly indices: BodyIndices; readonly quality: BodyQuality };

const valueIf = (value: number, usedSec: number, windowSec: number): number | null =>
  Number.isFinite(value) && usedSec >= LEAST_USABLE_SHARE * windowSec ? value : null;

/** Measures the heart and the skin on the latest signal of a source. */
export class LiveBody {
  private readonly signals: BodySignals;
  /** Signal before this time is not used, so that a recording that starts then gives the same values. */
  startSec = Number.NEGATIVE_INFINITY;

  constructor(streams: readonly StreamInfo[]) {
    this.signals = new BodySignals(streams);
  }

  push(block: SampleBlock): void {
    this.signals.push(block);
    // A file's streams come in long pieces, so one may be well ahead of the others.
    this.signals.forget(block.streamId, block.timeSec - 3 * BODY_WINDOWS_SEC.skinResponses);
  }

  measure(timeSec: number): { indices: BodyIndices; body: BodyStatus } {
    const { beats, rate, skin: skinInput } = this.signals.inputs;
    const heart = beats || rate ? this.heart(timeSec - LAG_SEC) : undefined;
    const skin = skinInput && this.skin(timeSec - LAG_SEC);
    return {
      indices: { ...heart?.indices, ...skin?.indices },
      body: { ...(heart && { heart: heart.quality }), ...(skin && { skin: skin.quality }) },
    };
  }

  private last(lengthSec: number, endSec: number): TimeRange {
    return { startSec: Math.max(this.startSec, endSec - lengthSec), endSec };
  }

  private heart(endSec: number): Part {
    const { heartRate: rateSec, variability: variabilitySec } = BODY_WINDOWS_SEC;
    const { beats, rate } = this.signals.cut(this.last(SILENCE_SEC, endSec)).inputs;
    const isSilent = !beats?.blocks.length && !rate?.blocks.length;
    const signals = this.signals.cut(this.last(isSilent ? 0 : variabilitySec + MARGIN_SEC, endSec));
    const { heartRateBpm, rateUsedSec } = signals.heartWithin(this.last(rateSec, endSec));
    const { rmssdMs, sdnnMs, usedSec } = signals.heartWithin(this.last(variabilitySec, endSec));
    const heartRate = valueIf(heartRateBpm, rateUsedSec, rateSec);
    const [rmssd, sdnn] = [rmssdMs, sdnnMs].map((value) => valueIf(value, usedSec, variabilitySec));
    const fault = endSec - this.startSec < rateSec ? "settling" : isSilent ? "silent" : "unclear";
    return { indices: { heartRate, rmssd, sdnn }, quality: heartRate === null ? fault : "good" };
  }

  private skin(endSec: number): Part {
    const { skinLevel: levelSec, skinResponses: responsesSec } = BODY_WINDOWS_SEC;
    const signals = this.signals.cut(this.last(responsesSec + MARGIN_SEC, endSec));
    const level = signals.skinWithin(this.last(levelSec, endSec));
    const skinLevel = valueIf(level.levelUs, level.usedSec, levelSec);
    const { responsesPerMinute, usedSec } = signals.skinWithin(this.last(responsesSec, endSec));
    const skinResponses = skinLevel === null ? null : valueIf(responsesPerMinute, usedSec, responsesSec);
    const isSilent = !signals.cut(this.last(levelSec, endSec)).inputs.skin?.blocks.length;
    const fault = endSec - this.startSec < 2 * levelSec ? "settling" : isSilent ? "silent" : "off-skin";
    const quality = !signals.hasSkinUnit ? "unknown-unit" : skinLevel === null ? fault : "good";
    return { indices: { skinLevel, skinResponses }, quality };
  }
}
