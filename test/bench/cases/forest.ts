import { createLearner } from "../../../shared/learning/index.ts";
import { regressionScore } from "../../../shared/learning/metrics.ts";
import { hasPython, hasShared } from "../../support/outside.ts";
import { daspsExamples } from "../dasps-examples.ts";
import { fitWithScikitLearn } from "../learner-peer.ts";
import { cpuSeconds, figure, type Row, ratioRow, skipped } from "../measure.ts";

const WORK = "Forest fit, 100 trees, 3000 × 350";

export default async function forest(): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped(WORK, "DASPS and the Python peers")];
  const { train, test } = await daspsExamples(3000, 350);
  const learner = createLearner({ name: "forest" });
  const r2 = regressionScore(test.target.values, learner.fit(train, 1).predict(test.table).values).r2;
  const ours = await cpuSeconds(() => learner.fit(train, 1), 3, 0);
  const peer = fitWithScikitLearn("forest", train, test);
  return [
    ratioRow(WORK, ours, "scikit-learn", peer.seconds, 10),
    {
      work: "Its test R²",
      result: `${figure(r2)}, scikit-learn ${figure(peer.score)}`,
      target: "within 0.01",
      met: Math.abs(r2 - peer.score) <= 0.01,
    },
  ];
}
