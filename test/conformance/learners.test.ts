import { describe, expect, it } from "vitest";
import { indices } from "../../shared/core/numbers.ts";
import { fitForest } from "../../shared/learning/forest/forest.ts";
import { createLearner } from "../../shared/learning/index.ts";
import {
  classificationScore,
  likeliestClasses,
  probabilityMae,
  regressionScore,
} from "../../shared/learning/metrics.ts";
import { loadPerceptron, Network } from "../../shared/learning/perceptron.ts";
import { rangeScaler, scaled } from "../../shared/learning/scaler.ts";
import { rowOf, tableOf } from "../../shared/learning/table.ts";
import { expectClose, reference } from "../support/reference.ts";
import { classes, logOdds, ratings } from "../unit/learning/examples.ts";

type Case = ReturnType<typeof reference>;

const expectWithin = (value: number, [least, most]: number[]) => {
  expect(value).toBeGreaterThanOrEqual(least);
  expect(value).toBeLessThanOrEqual(most);
};

describe("against scikit-learn's regression trees", () => {
  const { trainX, trainY, testX, testY, tree, forestR2 } = reference("models").regression;

  it("grows the same tree", () => {
    const settings = { treeCount: 1, bootstrap: false, maxDepth: tree.maxDepth, minLeaf: tree.minLeaf };
    const fitted = fitForest(ratings(trainX, trainY), settings, 1);
    const [{ column, right, threshold, values }] = fitted.trees;
    const inner = indices(column.length).filter((node) => column[node] >= 0);
    expect([...column]).toEqual(tree.feature);
    expect([...right]).toEqual(tree.right);
    expectClose(
      inner.map((node) => threshold[node]),
      inner.map((node) => tree.threshold[node]),
      tree.tolerance,
    );
    expectClose(values, tree.value, tree.tolerance);
    expectClose(fitted.predict(tableOf(testX)).values, tree.testPrediction, tree.tolerance);
    expectClose(fitted.importance ?? [], tree.importance, tree.tolerance);
  });

  it("scores as its forest does", () => {
    const fitted = createLearner({ name: "forest" }).fit(ratings(trainX, trainY), 1);
    expectWithin(regressionScore(testY, fitted.predict(tableOf(testX)).values).r2, forestR2.accept);
  });
});

describe("Asiri's classifiers", () => {
  const { trainX, trainY, testX, testY, forestAccuracy, mlpAccuracy, mlpTwoEpochs } =
    reference("models").classification;

  it.each([
    [{ name: "forest", treeCount: 600 } as const, forestAccuracy],
    [{ name: "mlp" } as const, mlpAccuracy],
  ])("%j is as accurate as the reference", (spec, { accept }) => {
    const predicted = createLearner(spec).fit(classes(trainX, trainY), 1).predict(tableOf(testX));
    expectWithin(classificationScore(testY, likeliestClasses(predicted), 5).accuracy, accept);
  });

  it("moves the perceptron's weights as the reference does", () => {
    const scaler = rangeScaler(tableOf(trainX));
    const inputs = scaled(tableOf(trainX), scaler);
    const network = new Network(mlpTwoEpochs.start);
    for (const row of [...indices(trainY.length), ...indices(trainY.length)]) {
      network.learn(
        rowOf(inputs, row),
        indices(5).map((label) => Number(label === trainY[row])),
      );
    }
    expectClose(network.weights(), mlpTwoEpochs.end, mlpTwoEpochs.tolerance);
    const fitted = loadPerceptron({ name: "perceptron", scaler, layers: network.weights(), rating: null });
    const probabilities = fitted.predict(tableOf(testX.slice(0, 10))).values;
    expectClose(probabilities, mlpTwoEpochs.firstTenTestProbabilities, mlpTwoEpochs.tolerance);
  });
});

describe("against scikit-learn's SVC", () => {
  const { trainX, trainY, testX, cases, tolerance } = reference("svm");
  const examples = classes(
    trainX,
    trainY.map((sign: number) => Number(sign > 0)),
  );

  it.each<Case>(cases)(
    "$kernel, C $c, balanced $balanced",
    ({ kernel, c, gamma, balanced, decision, weights, bias }) => {
      const spec = { name: "svm", kernel, c, gamma: gamma ?? undefined, balanced, standardise: false } as const;
      const fitted = createLearner(spec).fit(examples, 1);
      expectClose(logOdds(fitted.predict(tableOf(testX))), decision, tolerance);
      const [score] = fitted.toJSON().scores as { weights?: number[]; intercept?: number; bias: number }[];
      expectClose([score.intercept ?? score.bias, score.weights ?? []], [bias, weights ?? []], tolerance);
    },
  );
});

it("finds scikit-learn's ridge weights", () => {
  const { ridge, tolerance } = reference("alignment");
  const learner = createLearner({ name: "ridge", penalties: [ridge.alpha], standardise: false });
  const [score] = learner.fit(ratings(ridge.x, ridge.y), 1).toJSON().scores as {
    weights: number[];
    intercept: number;
  }[];
  expectClose([score.weights, score.intercept], [ridge.weights, ridge.intercept], tolerance);
});

describe("against scikit-learn's metrics", () => {
  const { regression, classification, tolerance } = reference("metrics");

  it.each<Case>(regression)("regression %#", (wanted) => {
    for (const [name, value] of Object.entries(regressionScore(wanted.truth, wanted.predicted))) {
      expectClose(value, wanted[name], tolerance, name);
    }
  });

  it.each<Case>(classification)("$name", (wanted) => {
    for (const [name, value] of Object.entries(classificationScore(wanted.truth, wanted.predicted, wanted.classes))) {
      expectClose(value, wanted[name], tolerance, name);
    }
    if (wanted.probabilities) {
      expectClose(probabilityMae(wanted.truth, tableOf(wanted.probabilities)), wanted.probabilityMae, tolerance);
    }
  });
});
