import * as z from "zod";
import { UserError } from "../../core/errors.ts";
import { indices, mean, variance } from "../../core/numbers.ts";
import type { LearnerDefinition } from "../definition.ts";
import { balancedWeights, type Examples, type Fitted } from "../learner.ts";
import { LINEAR_MODEL, unscaledLinear } from "../linear/model.ts";
import { linkFor } from "../link.ts";
import { productsOf } from "../products.ts";
import { standardScaler, unitScaler } from "../scaler.ts";
import { type KernelRows, kernelRows } from "./kernel-rows.ts";
import { loadRbf, rbfModelSchema } from "./rbf-model.ts";
import { type DualSolution, solveDual } from "./smo.ts";

export type SvmSettings = {
  /** Linear unless given. */
  readonly kernel?: "linear" | "rbf";
  /** 1 unless given. */
  readonly c?: number;
  /** Of the RBF kernel; 1 / the column count unless given. */
  readonly gamma?: number;
  /** Whether each class counts equally; true unless given. */
  readonly balanced?: boolean;
  /** Whether columns are scaled to unit variance; true unless given. */
  readonly standardise?: boolean;
};

const options = z.object({
  kernel: z
    .enum(["linear", "rbf"])
    .optional()
    .meta({ label: "Kernel", choiceLabels: { linear: "Linear", rbf: "RBF" } }),
});

export const svm: LearnerDefinition<"svm", SvmSettings, z.output<typeof options>> = {
  name: "svm",
  label: "SVM",
  options,
  fit: fitSvm,
  storedModels: [LINEAR_MODEL, { schema: rbfModelSchema, load: loadRbf }],
  describe: ({ kernel = "linear" }) => `a support vector machine (${kernel} kernel, z-scored inputs)`,
};

/** Time grows with the square of the row count or faster, and beyond this a fit takes hours. */
const MAX_ROWS = 20_000;

/** Errors within this many standard deviations of the ratings cost nothing. */
const EPSILON = 0.1;

/**
 * A support-vector machine. More than two classes are fitted one against the rest. The probabilities are the
 * logistic function (or softmax) of the decision values: they order the classes rightly but are not calibrated.
 */
function fitSvm({ table, target }: Examples, settings: SvmSettings): Fitted {
  const { c = 1, gamma = 1 / table.columnCount, balanced = true, standardise = true } = settings;
  if (table.rowCount > MAX_ROWS) {
    throw new UserError("too-many-rows", {
      problem: `The SVM trains on at most ${MAX_ROWS} windows, and this study has ${table.rowCount}.`,
      remedy: "Use the ridge or forest learner.",
    });
  }
  const scaler = standardise ? standardScaler(table) : unitScaler(table.columnCount);
  const products = productsOf(table, scaler);
  const kernel = kernelRows(products, settings.kernel === "rbf" ? gamma : null);
  const link = linkFor(target);
  const solutions =
    target.task === "regression"
      ? [regress(kernel, target.values, c)]
      : (link === "logistic" ? [1] : indices(target.classCount)).map((label) =>
          separate(
            kernel,
            Int8Array.from(target.values, (value) => Number(value === label)),
            c,
            balanced,
          ),
        );
  if (settings.kernel !== "rbf") {
    const scores = solutions.map(({ coefficients, bias }) => ({
      weights: [...products.transposedTimes(coefficients)],
      intercept: bias,
    }));
    return unscaledLinear({ name: "linear", link, scores }, scaler);
  }
  const support = indices(table.rowCount).filter((row) =>
    solutions.some(({ coefficients }) => coefficients[row] !== 0),
  );
  return loadRbf({
    name: "rbf",
    link,
    scaler,
    gamma,
    supportVectors: support.map((row) => Array.from(products.row(row))),
    scores: solutions.map(({ coefficients, bias }) => ({
      coefficients: support.map((row) => coefficients[row]),
      bias,
    })),
  });
}

/** Decision values far below any margin, for a class that the training rows lack. */
const ABSENT_CLASS_BIAS = -30;

function separate(kernel: KernelRows, members: Int8Array, c: number, balanced: boolean): DualSolution {
  const ones = new Float64Array(members.length).fill(1);
  if (!members.includes(1)) return { coefficients: ones.fill(0), bias: ABSENT_CLASS_BIAS };
  return solveDual({
    kernel,
    signs: members.map((member) => 2 * member - 1),
    linear: ones.map(() => -1),
    bounds: (balanced ? balancedWeights(members, 2) : ones).map((weight) => c * weight),
  });
}

/** ε-insensitive regression of the standardised ratings, so that `c` means the same on any rating scale. */
function regress(kernel: KernelRows, ratings: ArrayLike<number>, c: number): DualSolution {
  const [centre, spread] = [mean(ratings), Math.sqrt(variance(ratings)) || 1];
  const signs = new Int8Array(2 * ratings.length).fill(1).fill(-1, ratings.length);
  const { coefficients, bias } = solveDual({
    kernel,
    signs,
    linear: Float64Array.from(
      signs,
      (sign, index) => EPSILON - (sign * (ratings[index % ratings.length] - centre)) / spread,
    ),
    bounds: new Float64Array(signs.length).fill(c),
  });
  return { coefficients: coefficients.map((value) => value * spread), bias: centre + bias * spread };
}
