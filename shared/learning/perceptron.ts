// Asiri's network, with Weka's defaults where the paper is silent.

import * as z from "zod";
import { indices, mean, variance } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import type { LearnerDefinition } from "./definition.ts";
import { type Examples, type Fitted, outputCountOf, toShares } from "./learner.ts";
import { logistic } from "./link.ts";
import { rangeScaler, scaled, scalerSchema } from "./scaler.ts";
import { emptyTable, rowOf } from "./table.ts";

export type PerceptronSettings = {
  /** 500 unless given. The small starting weights learn little in the first 50. */
  readonly epochCount?: number;
};

const LEARNING_RATE = 0.6;
const MOMENTUM = 0.3;
/** Weka's (inputs + outputs) / 2 would take hours on Garg's 434 columns. Asiri's sets need at most 8. */
const MAX_HIDDEN_UNITS = 32;
/** A rating is fitted as 0.5 ± this for each standard deviation, well inside the logistic output's range. */
const OUTPUT_PER_SD = 0.125;

const perceptronModelSchema = z
  .object({
    name: z.literal("perceptron"),
    scaler: scalerSchema,
    /** `[layer][unit][bias, weights…]`. */
    layers: z.array(z.array(z.array(z.number())).min(1)).min(1),
    /** Where the one output is a rating: `centre + (output − 0.5) · span`. */
    rating: z.object({ centre: z.number(), span: z.number() }).nullable(),
  })
  .refine(
    ({ scaler, layers, rating }) =>
      (layers.at(-1)?.length === 1) === (rating !== null) &&
      layers.every((units, depth) =>
        units.every((unit) => unit.length === 1 + (depth > 0 ? layers[depth - 1].length : scaler.centre.length)),
      ),
    "the layers do not fit together",
  );
type PerceptronModel = z.infer<typeof perceptronModelSchema>;

type Layer = {
  readonly weights: Float64Array;
  readonly moves: Float64Array;
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  readonly deltas: Float64Array;
};

/** Logistic units throughout, trained on squared error with an update after every row. */
export class Network {
  private readonly layers: Layer[] = [];

  constructor(start: PerceptronModel["layers"]) {
    for (const units of start) {
      const weights = Float64Array.from(units.flat());
      this.layers.push({
        weights,
        moves: new Float64Array(weights.length),
        inputs: this.layers.at(-1)?.outputs ?? new Float64Array(units[0].length - 1),
        outputs: new Float64Array(units.length),
        deltas: new Float64Array(units.length),
      });
    }
  }

  /** The result is overwritten by the next call. */
  respond(input: ArrayLike<number>): Float64Array {
    this.layers[0].inputs.set(input);
    for (const { weights, inputs, outputs } of this.layers) {
      for (let unit = 0, at = 0; unit < outputs.length; unit++) {
        let total = weights[at++];
        for (let from = 0; from < inputs.length; from++) total += weights[at++] * inputs[from];
        outputs[unit] = logistic(total);
      }
    }
    return this.layers[this.layers.length - 1].outputs;
  }

  learn(input: ArrayLike<number>, wanted: ArrayLike<number>): void {
    const { layers } = this;
    const response = this.respond(input);
    const errors = layers[layers.length - 1].deltas;
    for (let unit = 0; unit < errors.length; unit++) errors[unit] = wanted[unit] - response[unit];
    for (let depth = layers.length - 1; depth >= 0; depth--) {
      const { weights, moves, inputs, outputs, deltas } = layers[depth];
      for (let unit = 0; unit < deltas.length; unit++) deltas[unit] *= outputs[unit] * (1 - outputs[unit]);
      for (let from = 0; depth > 0 && from < inputs.length; from++) {
        let blame = 0;
        for (let unit = 0; unit < deltas.length; unit++)
          blame += weights[unit * (inputs.length + 1) + 1 + from] * deltas[unit];
        layers[depth - 1].deltas[from] = blame;
      }
      for (let unit = 0, at = 0; unit < deltas.length; unit++) {
        const rate = LEARNING_RATE * deltas[unit];
        moves[at] = rate + MOMENTUM * moves[at];
        weights[at] += moves[at++];
        for (let from = 0; from < inputs.length; from++, at++) {
          moves[at] = rate * inputs[from] + MOMENTUM * moves[at];
          weights[at] += moves[at];
        }
      }
    }
  }

  weights(): PerceptronModel["layers"] {
    return this.layers.map(({ weights, inputs: { length }, outputs }) =>
      indices(outputs.length).map((unit) => [...weights.subarray(unit * (length + 1), (unit + 1) * (length + 1))]),
    );
  }
}

function fitPerceptron(
  { table, target }: Examples,
  { epochCount = 500 }: PerceptronSettings,
  seed: number,
  onProgress?: (doneShare: number) => void,
): Fitted {
  const random = new Random(seed);
  const outputCount = outputCountOf(target);
  const hiddenCount = Math.min(MAX_HIDDEN_UNITS, Math.max(2, Math.floor((table.columnCount + outputCount) / 2)));
  const layer = (unitCount: number, inputCount: number): number[][] =>
    indices(unitCount).map(() => indices(inputCount + 1).map(() => 0.1 * (random.uniform() - 0.5)));
  const network = new Network([
    layer(hiddenCount, table.columnCount),
    layer(hiddenCount, hiddenCount),
    layer(outputCount, hiddenCount),
  ]);
  const rating =
    target.task === "regression"
      ? { centre: mean(target.values), span: Math.sqrt(variance(target.values)) / OUTPUT_PER_SD }
      : null;
  const wantedFor = (value: number): Float64Array =>
    rating
      ? Float64Array.of(0.5 + (value - rating.centre) / (rating.span || 1))
      : Float64Array.from(indices(outputCount), (label) => Number(label === value));
  const scaler = rangeScaler(table);
  const inputs = scaled(table, scaler);
  const lessons = random
    .shuffled(indices(table.rowCount))
    .map((row) => ({ input: rowOf(inputs, row), wanted: wantedFor(target.values[row]) }));
  for (let epoch = 1; epoch <= epochCount; epoch++) {
    for (const { input, wanted } of lessons) network.learn(input, wanted);
    onProgress?.(epoch / epochCount);
  }
  return loadPerceptron({ name: "perceptron", scaler, layers: network.weights(), rating });
}

export function loadPerceptron(model: PerceptronModel): Fitted {
  const { scaler, layers, rating } = model;
  const network = new Network(layers);
  const outputCount = layers[layers.length - 1].length;
  return {
    columnCount: scaler.centre.length,
    outputCount,
    importance: null,
    predict(table) {
      const inputs = scaled(table, scaler);
      const outputs = emptyTable(table.rowCount, outputCount);
      for (let row = 0; row < table.rowCount; row++) {
        const response = network.respond(rowOf(inputs, row));
        outputs.values.set(
          rating ? [rating.centre + (response[0] - 0.5) * rating.span] : toShares(response),
          row * outputCount,
        );
      }
      return outputs;
    },
    toJSON: () => model,
  };
}

export const perceptron: LearnerDefinition<"mlp", PerceptronSettings> = {
  name: "mlp",
  label: "Perceptron",
  fit: (examples, settings, { seed, onProgress }) => fitPerceptron(examples, settings, seed, onProgress),
  storedModels: [{ schema: perceptronModelSchema, load: loadPerceptron }],
  describe: () => `a perceptron with two hidden layers (learning rate ${LEARNING_RATE}, momentum ${MOMENTUM})`,
};
