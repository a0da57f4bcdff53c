// The measures of the heart and the skin.
import { BodySignals, HEART_KINDS } from "../signal/body/body-signals.ts";
import { LEAST_AMPLITUDE_US, PLAUSIBLE_US, RISE_SEC, SMOOTHING_HZ } from "../signal/body/skin.ts";
import { asRecording, isBadMarker, isMarkedBad } from "./loaded-stream.ts";
import type { Measure, MeasureContext, MeasuredValue } from "./measure.ts";

async function signalsOf({ streams }: MeasureContext): Promise<BodySignals> {
  const signals = new BodySignals(streams.map(({ info }) => info));
  for (const stream of streams.filter(({ info }) => signals.uses(info.id))) {
    for await (const block of asRecording(stream).read()) if (block.kind === "samples") signals.push(block);
  }
  return signals;
}

function badSpans({ markers }: MeasureContext): ((startSec: number, endSec: number) => boolean) | undefined {
  const bad = markers.filter(isBadMarker);
  return bad.length > 0 ? (startSec, endSec) => isMarkedBad(bad, startSec, endSec) : undefined;
}

const measured = (measure: string, value: number, secondsUsed: number): MeasuredValue => ({
  measure,
  electrode: "",
  value,
  secondsUsed,
});

const NORMAL_BEATS =
  "Beats were found by Elgendi's two moving averages in the ECG or, failing that and the device's own intervals, in the pulse wave. Intervals beside a premature, missed or misshapen beat were left out.";

export const heartMeasure: Measure = {
  kinds: HEART_KINDS,
  describe: () => [
    {
      name: "heart_rate",
      label: "Heart rate",
      unit: "beats/min",
      definition: `Heart rate is 60 divided by the mean normal interval. Without an ECG, it is the mean of the device's own heart rate if that was recorded. ${NORMAL_BEATS}`,
    },
    {
      name: "rmssd",
      label: "RMSSD",
      unit: "ms",
      definition: `RMSSD is the root mean square of the differences between adjacent normal intervals, and needs seven of them. ${NORMAL_BEATS}`,
    },
    {
      name: "sdnn",
      label: "SDNN",
      unit: "ms",
      definition: `SDNN is the standard deviation of the normal intervals, and needs eight of them. It grows with the length of the trial. ${NORMAL_BEATS}`,
    },
  ],
  async prepare(context) {
    const [signals, isBad] = [await signalsOf(context), badSpans(context)];
    const { beats, rate } = signals.inputs;
    return (span) => {
      const { heartRateBpm, rmssdMs, sdnnMs, usedSec, rateUsedSec } = signals.heartWithin(span, isBad);
      const ifEnough = (measure: string, value: number, sec: number): MeasuredValue =>
        measured(measure, value, Number.isNaN(value) ? 0 : sec);
      return [
        ...(beats || rate ? [ifEnough("heart_rate", heartRateBpm, rateUsedSec)] : []),
        ...(beats ? [ifEnough("rmssd", rmssdMs, usedSec), ifEnough("sdnn", sdnnMs, usedSec)] : []),
      ];
    };
  },
};

const RESPONSES = `A response is a rise of at least ${LEAST_AMPLITUDE_US} µS from trough to peak, lasting ${RISE_SEC.join(" to ")} s, after a low-pass filter at ${SMOOTHING_HZ} Hz. It belongs to the trial in which it starts.`;

export const skinMeasure: Measure = {
  kinds: ["eda"],
  describe: () => [
    {
      name: "skin_level",
      label: "Skin conductance level",
      unit: "µS",
      definition: `Skin level is the mean conductance. Samples outside ${PLAUSIBLE_US.join(" to ")} µS, where the electrodes had no proper contact, were left out.`,
    },
    {
      name: "skin_responses",
      label: "Skin conductance responses",
      unit: "responses/min",
      definition: `Skin responses are counted per minute of usable signal. ${RESPONSES}`,
    },
    {
      name: "skin_amplitude",
      label: "Skin response amplitude",
      unit: "µS",
      definition: `Skin amplitude is the mean size of a trial's responses, and is empty if it has none. ${RESPONSES}`,
    },
  ],
  async prepare(context) {
    const [signals, isBad] = [await signalsOf(context), badSpans(context)];
    return (span) => {
      const { levelUs, responsesPerMinute, amplitudeUs, usedSec } = signals.skinWithin(span, isBad);
      return [
        measured("skin_level", levelUs, usedSec),
        measured("skin_responses", responsesPerMinute, usedSec),
        measured("skin_amplitude", amplitudeUs, usedSec),
      ];
    };
  },
};
