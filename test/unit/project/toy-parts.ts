// A toy of each kind of part.
// parts.test.ts cuts this file at its headings, and registers each part in a copy of the source.
import * as z from "zod";
import type { SourceType } from "../../../electron/sources/source-type.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelOf, type StreamEvent, type StreamInfo } from "../../../shared/core/stream.ts";
import type { Format } from "../../../shared/formats/format.ts";
import type { LearnerDefinition } from "../../../shared/learning/definition.ts";
import type { Fitted } from "../../../shared/learning/learner.ts";
import type { Ranked } from "../../../shared/methods/fitting/scores.ts";
import { fitLearner, learnerSpec } from "../../../shared/methods/fitting/training.ts";
import type { Method } from "../../../shared/methods/method.ts";
import { type FeatureSet, perChannelSet } from "../../../shared/pipelines/features/feature-set.ts";
import { defaultTemplate } from "../../../shared/pipelines/recipe-template.ts";
import { labelName } from "../../../shared/protocols/fields.ts";
import { defineStep } from "../../../shared/protocols/steps/step-type.ts";
import type { StudyLayout } from "../../../shared/study/layout.ts";

// ## Feature set

export const toyFeatures: FeatureSet<"toy"> = {
  name: "toy",
  label: "Sample counts",
  ...perChannelSet(["count"], (signal) => Float64Array.of(signal.length)),
};

// ## Source

const sourceOptions = z.object({ toneHz: z.number().min(1).max(40).default(10).meta({ label: "Tone", unit: "Hz" }) });

const STREAMS: StreamInfo[] = [
  { id: "eeg", kind: "eeg", rateHz: 128, channels: [{ name: "Oz", unit: "uV" }] },
  { id: "heartbeats", kind: "heartbeats", rateHz: 0, channels: [{ name: "interval", unit: "s" }] },
];

async function* fourSeconds(startSec: number, toneHz: number): AsyncGenerator<StreamEvent> {
  for (let second = 0; second < 4; second++) {
    const block = { kind: "samples", segment: 0, timeSec: startSec + second } as const;
    const values = Float32Array.from(
      { length: 128 },
      (_, at) => 20 * Math.sin(2 * Math.PI * toneHz * (second + at / 128)),
    );
    yield { ...block, streamId: "eeg", firstIndex: 128 * second, sampleCount: 128, periodSec: 1 / 128, values };
    yield {
      ...block,
      streamId: "heartbeats",
      firstIndex: second,
      sampleCount: 1,
      periodSec: 0,
      values: Float32Array.of(1),
    };
  }
}

export const toySource: SourceType<typeof sourceOptions> = {
  name: "toy",
  label: "Sine wave",
  description: "Four seconds of a pure tone on one electrode, with a heartbeat each second.",
  options: sourceOptions,
  list: async () => [{ source: "toy", name: "Sine wave", description: "Simulated" }],
  create: (_, { toneHz }) => ({
    finite: true,
    open: async ({ nowSec }) => ({
      origin: { name: "Sine wave", simulated: true },
      streams: STREAMS,
      events: fourSeconds(nowSec(), toneHz),
    }),
  }),
};

// ## Format

/** One channel as text: the word TOY, the rate, then the values. */
export const toyFormat: Format = {
  label: "Toy",
  endings: ["toy"],
  isText: true,
  recognises: (file) => new TextDecoder().decode(file.head).startsWith("TOY "),
  async open({ source }) {
    const text = new TextDecoder().decode(await source.read(0, source.byteCount));
    const [rateHz, ...values] = text.split(" ").slice(1).map(Number);
    return {
      format: "Toy",
      origin: { name: "Toy", simulated: true },
      streams: [{ id: "eeg", kind: "eeg", rateHz, channels: [{ name: "Cz", unit: "uV" }] }],
      warnings: [],
      async *read() {
        const place = { segment: 0, firstIndex: 0, timeSec: 0, periodSec: 1 / rateHz };
        yield {
          kind: "samples",
          streamId: "eeg",
          ...place,
          sampleCount: values.length,
          values: Float32Array.from(values),
        };
      },
      close: () => source.close(),
    };
  },
  writer: {
    description: "The first channel alone.",
    async write(recording, { name, warn }) {
      const [{ id, rateHz }] = recording.streams;
      let content = `TOY ${rateHz}`;
      for await (const event of recording.read())
        if (event.kind === "samples" && event.streamId === id) content += ` ${channelOf(event, 0).join(" ")}`;
      warn("Only the first channel was written.");
      return [{ name, content }];
    },
  },
};

// ## Study layout

export const toyStudy: StudyLayout = {
  name: "Toy",
  recognises: async (path) => path.endsWith(".toystudy"),
  async load() {
    const trials = indices(24).map((index) => ({
      participant: `P${index % 4}`,
      name: String(index),
      labels: { valence: 1 + (index % 9) },
      featureRows: [Float64Array.of(index % 9)],
    }));
    return {
      name: "Toy",
      format: "Toy",
      recordings: [],
      table: { columnNames: ["x"], trials },
      scales: {},
      warnings: [],
    };
  },
};

// ## Learner

const learnerOptions = z.object({ guess: z.number().default(5).meta({ label: "The constant guess" }) });
const schema = z.object({ name: z.literal("constant"), guess: z.number(), columnCount: z.int() });

const load = (model: z.output<typeof schema>): Fitted => ({
  columnCount: model.columnCount,
  outputCount: 1,
  importance: null,
  predict: ({ rowCount }) => ({ rowCount, columnCount: 1, values: new Float64Array(rowCount).fill(model.guess) }),
  toJSON: () => model,
});

export const toyLearner: LearnerDefinition<"constant", { guess?: number }, z.output<typeof learnerOptions>> = {
  name: "constant",
  label: "Constant",
  options: learnerOptions,
  fit: ({ table }, { guess = 5 }) => load({ name: "constant", guess, columnCount: table.columnCount }),
  storedModels: [{ schema, load }],
  describe: ({ guess }) => `a constant guess of ${guess}`,
};

// ## Method

const methodOptions = z.object({ columnCount: z.int().min(1).default(2).meta({ label: "Columns to use" }) });

export const toyMethod: Method<"toy", z.output<typeof methodOptions>, { columnsUsed: Ranked[] }> = {
  name: "toy",
  label: "Toy",
  summary: "The first few columns, with ridge regression.",
  recipe: defaultTemplate("asiri"),
  learner: "ridge",
  options: methodOptions,
  fit(training) {
    const selection = { columns: indices(training.settings.columnCount), alignment: 0 };
    return { estimator: fitLearner(training, selection, learnerSpec(training)) };
  },
  describe: ({ settings }) => `The first ${settings.columnCount} columns were used.`,
  extras: async ({ data }, { folds }) => ({
    columnsUsed: folds[0].columns.map((column) => ({ name: data.columns[column].name, value: 1 })),
  }),
  figures: ({ columnsUsed }) => [
    {
      section: "Toy",
      kind: "bars",
      title: "Columns used",
      axis: "Used",
      data: columnsUsed,
      csv: { name: "columns-used", heading: "Column" },
    },
  ],
};

// ## Protocol step

export const toyStep = defineStep({
  schema: z.strictObject({ type: z.literal("word"), name: labelName.meta({ label: "Column in the data" }) }),
  label: "Typed word",
  defaults: { type: "word", name: "word" },
  describe: () => "A box to type a word in",
  usualSec: () => 5,
  asks: ({ name }) => [{ name }],
  respond: ({ name }, word) => (typeof word === "string" && word !== "" ? { answers: { [name]: word } } : null),
  simulateResponse: () => "fine",
});

// ## View of the step

export const toyStepView = (): null => null;
