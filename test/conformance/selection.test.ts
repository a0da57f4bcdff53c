import { expect, it } from "vitest";
import { GENEVA_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { bestFirst, fScores, rankOwners, varyingColumns } from "../../shared/learning/ranking.ts";
import { affinityPropagation } from "../../shared/learning/selection/affinity.ts";
import { selectChannels } from "../../shared/learning/selection/channel-selection.ts";
import { laplacianScores } from "../../shared/learning/selection/laplacian.ts";
import { mutualInformation } from "../../shared/learning/selection/mutual-information.ts";
import { scalpHops } from "../../shared/learning/selection/scalp-graph.ts";
import { tableOf } from "../../shared/learning/table.ts";
import { expectClose, reference } from "../support/reference.ts";
import { classes, ratings } from "../unit/learning/examples.ts";

const selection = reference("selection");

it("ranks columns, features and electrodes as f_regression does", () => {
  const { x, y, f, tolerance, constantColumns, columnOrder, featureOrder, electrodeOrder } = selection.fRegression;
  const scores = fScores(ratings(x, y));
  const columns = indices(scores.length);
  const order = (ownerOf: (column: number) => number) =>
    rankOwners(scores, columns.map(ownerOf)).map(({ owner }) => owner);
  expectClose(scores, f, tolerance);
  expect(varyingColumns(tableOf(x))).toEqual(columns.filter((column) => !constantColumns.includes(column)));
  expect(bestFirst(scores)).toEqual(columnOrder);
  expect(order((column) => Math.floor(column / 4))).toEqual(featureOrder);
  expect(order((column) => column % 4)).toEqual(electrodeOrder);
});

it("gives classes the F of a one-way analysis of variance", () => {
  // Class means 2, 3 and 7 about 4: between 3·(4 + 1 + 9)/2 = 21, within 6/6 = 1.
  const rows = [1, 2, 3, 2, 3, 4, 6, 7, 8].map((value) => [value, 5]);
  expectClose(fScores(classes(rows, [0, 0, 0, 1, 1, 1, 2, 2, 2])), [21, 0], { abs: 1e-9 });
});

it("finds scikit-learn's mutual information", () => {
  const { cases, tolerance } = selection.mutualInformation;
  for (const { x, y, mi } of cases) expectClose(mutualInformation(tableOf(x), y, 1), mi, tolerance);
});

it("finds about ln 2 in a count that equals the class, and nothing in a constant", () => {
  const labels = indices(200).map((row) => row % 2);
  expectClose(mutualInformation(tableOf(labels.map((label) => [label, 3])), labels, 1), [Math.LN2, 0], { abs: 0.01 });
});

it("finds the reference Laplacian scores", () => {
  const { x, score, kernelWidth, order, tolerance } = selection.laplacianScore;
  const found = laplacianScores(tableOf(x));
  expectClose(found.kernelWidth, kernelWidth, tolerance);
  expectClose(found.scores.filter(Number.isFinite), score.filter(Number.isFinite), tolerance);
  expect(bestFirst(found.scores.map((value) => -value))).toEqual(order);
});

it("finds scikit-learn's exemplars", () => {
  for (const { similarity, exemplarOf } of selection.affinityPropagation) {
    expect(affinityPropagation(tableOf(similarity))).toEqual(exemplarOf);
  }
});

it("selects the reference channels, stage by stage", () => {
  const wanted = reference("channel_selection");
  expect(scalpHops(wanted.channels)).toEqual(wanted.hops);
  const { channelOrder, ...found } = selectChannels(wanted.features.map(tableOf), wanted.hops);
  for (const [stage, values] of Object.entries(found)) expectClose(values, wanted[stage], wanted.tolerance, stage);
  // Two channels that only ever cluster with each other tie exactly, and the reference orders them by a rounding error.
  const scoresIn = (order: readonly number[]) => order.map((channel) => wanted.channelScore[channel]);
  expect(scoresIn(channelOrder)).toEqual(scoresIn(wanted.channelOrder));
});

it("selects among flat channels, and from one epoch", () => {
  const flat = tableOf(indices(3).map(() => indices(54).map(() => 1)));
  expect(selectChannels([flat], scalpHops(["AF3", "O1", "O2"])).channelScore).toEqual([0, 0, 0]);
});

it("derives a connected scalp graph for 32 electrodes", () => {
  const hops = scalpHops(GENEVA_CHANNELS);
  const between = (a: string, b: string) => hops[GENEVA_CHANNELS.indexOf(a)][GENEVA_CHANNELS.indexOf(b)];
  expect(hops.flat().every(Number.isFinite)).toBe(true);
  expect([between("O1", "Oz"), between("Cz", "FC1"), between("C4", "CP6"), between("O1", "O2")]).toEqual([1, 1, 1, 2]);
  expect(between("Fp1", "O2")).toBeGreaterThan(3);
});
