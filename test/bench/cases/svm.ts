import { median } from "../../../shared/core/numbers.ts";
import { createLearner } from "../../../shared/learning/index.ts";
import type { Examples } from "../../../shared/learning/learner.ts";
import { classificationScore, likeliestClasses } from "../../../shared/learning/metrics.ts";
import { scaled, standardScaler } from "../../../shared/learning/scaler.ts";
import { hasPython, hasShared } from "../../support/outside.ts";
import { daspsExamples } from "../dasps-examples.ts";
import { fitWithScikitLearn } from "../learner-peer.ts";
import { cpuSeconds, figure, type Row, ratioRow, skipped } from "../measure.ts";

export default async function svm(): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped("SVM fit", "DASPS and the Python peers")];
  const rated = await daspsExamples(1000, 40);
  const [scaler, middle] = [standardScaler(rated.train.table), median(rated.train.target.values)];
  const [train, test] = [rated.train, rated.test].map(
    ({ table, target }): Examples => ({
      table: scaled(table, scaler),
      target: {
        task: "classification",
        classCount: 2,
        values: Array.from(target.values, (value) => +(value > middle)),
      },
    }),
  );
  const rows: Row[] = [];
  for (const kernel of ["linear", "rbf"] as const) {
    const fitOurs = () => createLearner({ name: "svm", kernel, standardise: false }).fit(train, 1);
    const { accuracy } = classificationScore(test.target.values, likeliestClasses(fitOurs().predict(test.table)), 2);
    // Else the garbage of the feature extraction is collected on the fit's time.
    globalThis.gc?.();
    const ours = await cpuSeconds(fitOurs, 15, 5);
    const peer = fitWithScikitLearn(kernel, train, test);
    rows.push(ratioRow(`SVM fit, ${kernel}, 1000 × 40`, ours, "scikit-learn", peer.seconds, 1), {
      work: "Its test accuracy",
      result: `${figure(accuracy)}, scikit-learn ${figure(peer.score)}`,
    });
  }
  return rows;
}
