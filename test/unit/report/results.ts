import type { Evaluation, Leaderboard } from "../../../shared/evaluation/results.ts";

/** A result with every optional part, in which `text` stands wherever a user's words can. */
export function fullEvaluation(text: string, value = 1.25): Evaluation {
  const score = { rmse: value, r2: -0.125, mae: 1, explainedVariance: 0 };
  const baseline = { ...score, rmse: 2.5 };
  const ranked = [
    { name: "O1", value },
    { name: text, value: 0 },
  ];
  const curve = [1, 2].map((x) => ({ x, value, baseline: 2.5 }));
  const confusion = [
    [3, 1],
    [0, 0],
  ];
  const scored = {
    ...{ score, baseline, windowScore: score, windowBaseline: baseline, smoothedScore: score, dataUse: text },
    verdict: "chance",
    test: { pValue: 0.5, gain: 0, interval: [-1, 1], summary: text },
    intervals: { level: 0.8, coverage: 0.79, meanWidth: 3 },
  } as const;
  return {
    ...scored,
    ...{ method: "garg", learner: "forest", split: "subject", task: "regression", trials: 4, windows: 40 },
    target: text,
    classes: [text, "other"],
    asLive: scored,
    folds: [{ heldOut: [text], trials: 4, score, baseline, chosen: { kernel: text } }],
    predictions: [{ subject: text, trial: text, actual: 3, predicted: value, baseline: 5 }],
    subjects: [text, "B"].map((subject) => ({ subject, trials: 2, score, baseline })),
    confusion,
    confounds: [
      { kind: "time", score, verdict: "above-chance", explains: true, summary: text },
      { kind: "motion", score: null, verdict: null, explains: false, summary: text },
    ],
    reliance: { electrodes: ranked, bands: ranked },
    rankings: { features: ranked, electrodes: ranked },
    topN: { features: curve, electrodes: curve.slice(1) },
    learningCurve: { people: curve, trials: curve, incremental: [], advice: text },
    adapted: { score, baseline },
    perStimulus: { stimuli: 2, score, baseline },
    channelSelection: {
      bySubject: [{ subject: text, channels: ["O1", text] }],
      featureShares: ranked,
      channelShares: ranked,
      byChannelCount: curve,
      byEpochSec: curve,
    },
    comparison: [{ featureSet: text, learner: "mlp", score, verdict: "chance", confusion, trainingSec: 1 }],
    study: {
      name: text,
      format: "CSV",
      subjects: [text, "B"],
      trials: 4,
      targets: [],
      channels: ["O1", text],
      rateHz: 128,
      simulated: false,
      credit: text,
      warnings: [text],
    },
    settings: { seed: 4711, featureSet: text },
    methodsParagraph: text,
    versions: { circumplex: "9.8.7" },
    elapsedSec: 1,
    warnings: [],
  };
}

export function fullLeaderboard(text: string): Leaderboard {
  const { score, baseline, target, split, task, trials, study, settings, versions, elapsedSec } = fullEvaluation(text);
  return {
    ...{ target, split, task, trials, study, settings, versions, elapsedSec, summary: text, warnings: [] },
    entries: [
      { method: "garg", learner: "forest", score, windowScore: score, verdict: "above-chance" },
      { method: "baseline", learner: null, score: baseline, windowScore: baseline, verdict: "chance" },
    ],
    skipped: [{ method: "almarri", reason: text }],
    differences: [
      { better: "garg", worse: "baseline", gain: 1.25, interval: [1, 2], pValue: 0.0002, beyondNoise: true },
    ],
  };
}
