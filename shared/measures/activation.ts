import { UserError } from "../core/errors.ts";
import { ACTIVATION, REST_SEC } from "../core/indices.ts";
import { mean } from "../core/numbers.ts";
import { eegOf } from "../core/stream.ts";
import { ActivationMeter, activationChannels, Segmenter } from "../pipelines/live/activation.ts";
import { usableTest } from "../pipelines/live/measurements.ts";
import { readRest } from "../pipelines/read-rest.ts";
import { electrodesOf } from "../pipelines/recipe-template.ts";
import { readRawWindows } from "../pipelines/windows/read-raw-windows.ts";
import type { Measure, MeasureContext } from "./measure.ts";

/** Each second's value comes from this much signal before it. */
const WINDOW_SEC = 4;
const SLACK_SEC = 0.5;

/** Empty if the session's rest is too short or too poor, which leaves the recording's trials without a value. */
async function activationSeries({ recording, withRest }: MeasureContext): Promise<{ endSec: number; value: number }[]> {
  const source = eegOf(recording.streams);
  const rest = await withRest((file, span) => readRest(file, source, span ? { span } : { mostSec: REST_SEC })).catch(
    (error) => {
      if (error instanceof UserError && error.code.startsWith("rest-")) return null;
      throw error;
    },
  );
  if (!rest) return [];
  const [isUsable, segmenter, meter] = [
    usableTest(source),
    new Segmenter(rest.channels, source),
    new ActivationMeter(rest),
  ];
  const series = [];
  for await (const window of readRawWindows(recording, {})) {
    const value = meter.push(segmenter.push(isUsable(window) ? window : null));
    if (value !== null) series.push({ endSec: window.endSec, value });
  }
  return series;
}

export const activationMeasure: Measure = {
  kinds: ["eeg"],
  usesRest: true,
  describe: () => [
    {
      name: "activation",
      label: "Activation",
      unit: "SD",
      definition: `${ACTIVATION.definition} The rest is the visit's eyes-open baseline, or else the first ${REST_SEC} s of usable signal in the session's first recording. A trial's value is the mean of the windows within it, on the signal as recorded. It is empty if the rest is under 20 s or the trial under ${WINDOW_SEC} s.`,
    },
  ],
  async prepare(context) {
    const source = eegOf(context.recording.streams);
    if (activationChannels(electrodesOf(source), source.rateHz).length === 0) return () => [];
    const series = await activationSeries(context);
    return (span) => {
      const values = series.filter(
        ({ endSec }) => endSec - WINDOW_SEC >= span.startSec - SLACK_SEC && endSec <= span.endSec + SLACK_SEC,
      );
      const secondsUsed = values.length > 0 ? values.length + WINDOW_SEC - 1 : 0;
      return [{ measure: "activation", electrode: "", value: mean(values.map(({ value }) => value)), secondsUsed }];
    };
  },
};
