import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { saveModel } from "../../../electron/storage/models.ts";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { concatBytes } from "../../../shared/core/bytes.ts";
import { mean } from "../../../shared/core/numbers.ts";
import type { StreamEvent } from "../../../shared/core/stream.ts";
import type { TrialMarker } from "../../../shared/core/trial.ts";
import type { TargetCard } from "../../../shared/evaluation/card.ts";
import { parseModel } from "../../../shared/evaluation/model.ts";
import { createPredictor } from "../../../shared/evaluation/predictor.ts";
import { encodeXdf, openXdf } from "../../../shared/formats/xdf/index.ts";
import { personVariance, valueForModel } from "../../../shared/methods/fitting/adaptation.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { replayEstimates } from "../../../shared/pipelines/live/replay.ts";
import { memorySource } from "../../support/memory-source.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { CONSENT, enrolAndFit, sitAt, until } from "../../support/visit.ts";
import { ofKind, recordingOf, scene, shuffled } from "../pipelines/synthetic.ts";
import { visitHost } from "../visit/support.ts";
import { request } from "./support.ts";

test("how far people differ is that of a one-way ANOVA, within limits", () => {
  const of = (...people: number[][]) =>
    personVariance(
      people.flat().map((error) => [error]),
      people.flatMap((errors, person) => errors.map(() => person)),
    );
  // F is from scipy.stats.f_oneway.
  expect(of([1, 2, 4, 3], [2, 5, 4, 4], [3, 6, 4, 7])).toBeCloseTo((2.8481012658227844 - 1) / 4, 10);
  expect(of([1, 9], [9, 1], [2, 8])).toBe(0.05);
  expect(of([1, 1], [5, 5], [9, 9])).toBe(2);
  expect(of([1, 2], [8, 9])).toBeUndefined();
});

test("a rating on another scale is put on the model's", () => {
  const target: TargetCard = { name: "valence", task: "regression", scale: [1, 9], validation: null };
  const split = { ...target, classes: ["low", "high"], threshold: 5 };
  expect(valueForModel(target, { valence: 4 }, { valence: [1, 5] })).toBe(7);
  expect(valueForModel(split, { valence: 4 }, { valence: [1, 5] })).toBe(1);
  expect(valueForModel(split, { valence: 4 })).toBe(0);
  expect(valueForModel(split, { valence: "angry" })).toBeNull();
  expect(valueForModel(target, { arousal: 4 })).toBeNull();
});

describe("a live group model", async () => {
  const study = writePlantedStudy(scratchFolder());
  const trained = (subjects?: string[]) =>
    analyse("train", { ...request(study), subjects, settings: { method: "circumplex" }, validate: false });
  const group = await trained();
  const model = { ...parseModel(group.text), smoothing: { of: "outputs", timeConstantSec: 0 } } as const;
  const source = scene({ seconds: 24, contact: () => 4 });
  const HOST_SEC = 5000.25;

  const trial = (number: number, startSec: number, data = {}): TrialMarker => ({
    kind: "marker",
    label: "trial",
    timeSec: HOST_SEC + startSec,
    durationSec: 3,
    data: { trial: number, labels: { valence: 8 }, ...data },
  });

  /** Each trial is rated half a second after its end. */
  function shownWith(...trials: TrialMarker[]) {
    const stored: StreamEvent[] = [];
    const settings = { streams: source.streams, fitter: fitInPlace, display: false };
    const pipeline = new LivePipeline(settings, createPredictor(model), (output) => {
      if (output.kind === "estimate" || output.kind === "reconfigure") stored.push(output);
    });
    for (const block of shuffled(source.blocks, 1, 0.04, 0.05)) {
      const stamped = { ...block, timeSec: HOST_SEC + block.timeSec };
      if (stamped.timeSec > trials[0]?.timeSec + 3.5) pipeline.rate(trials.splice(0, 1)[0]);
      stored.push(stamped);
      pipeline.push(stamped);
    }
    const estimates = ofKind(stored, "estimate");
    return { stored, estimates, values: estimates.map(({ targets }) => targets.valence?.value) };
  }

  const unrated = shownWith();

  test("moves towards a rating by the posterior mean of the person's offset, and only afterwards", () => {
    const { values, estimates } = shownWith(trial(1, 4));
    const prior = model.estimators[0].personVariance;
    const offset = (prior / (1 + prior)) * (8 - mean(unrated.values.slice(4, 7)));
    expect(Math.abs(offset)).toBeGreaterThan(0.05);
    expect(values.slice(0, 8)).toEqual(unrated.values.slice(0, 8));
    expect(values.slice(8)).toEqual(unrated.values.slice(8).map((value) => expect.closeTo(value + offset, 5)));
    expect(estimates.at(-1)?.adaptedTrials).toBe(1);
  });

  test("learns nothing from practice or a faulty trial, and a repeated trial counts once", () => {
    const ignored = shownWith(trial(1, 4, { practice: true }), trial(2, 8, { faults: ["movement"] }));
    expect(ignored.estimates).toEqual(unrated.estimates);
    expect(shownWith(trial(1, 4), trial(1, 8)).estimates.at(-1)?.adaptedTrials).toBe(1);
  });

  test("replays to the estimates that it showed", async () => {
    const { stored, estimates } = shownWith(trial(1, 3.2), trial(2, 8.7), trial(3, 14, { labels: { valence: 2 } }));
    const chunks = [];
    for await (const chunk of encodeXdf(recordingOf([...source.streams], stored))) chunks.push(chunk);
    const file = await openXdf(memorySource("run.xdf", concatBytes(chunks)));
    const replayed = [];
    for await (const estimate of replayEstimates(file, createPredictor(model))) replayed.push(estimate);
    expect(estimates.at(-1)?.adaptedTrials).toBe(3);
    expect(replayed.slice(0, estimates.length).map(({ targets }) => targets)).toEqual(
      estimates.map(({ targets }) => targets),
    );
  });

  test("is not a model of one person, which stays as it was validated", async () => {
    expect(createPredictor(parseModel((await trained(["A"])).text)).learn).toBeUndefined();
  });

  test("takes a visit's ratings, unless the participant has not consented to training", async () => {
    const { host, operator, participant, visit, finish } = await visitHost(2, 0.3);
    await saveModel(join(host.context.homeFolder, "models"), group.text);
    await operator.call("models.goLive", { id: group.card.id });
    const offered: number[] = [];
    const { acquisition } = host.context;
    const learnFrom = acquisition.learnFrom.bind(acquisition);
    // Trials this short, and so soon after the start, are all faulty.
    acquisition.learnFrom = (marker) => {
      offered.push(marker.data.trial);
      learnFrom({ ...marker, data: { ...marker.data, faults: [] } });
    };
    sitAt(participant, () => 5);
    async function ratingsTaken(code: string) {
      await operator.call("visit.runProtocol");
      await until(() => visit().stage === "summary");
      const seen = operator.feed.length;
      await until(() => operator.feed.slice(seen).filter(({ kind }) => kind === "estimate").length > 1);
      const { events } = await finish(code);
      return events.filter(({ change }) => change === "rating").map(({ data }) => data.labels);
    }
    expect(await ratingsTaken("P001")).toMatchObject([{ valence: 5 }, { valence: 5 }]);
    await enrolAndFit(operator, { study: "Pilot", code: "P002" }, { ...CONSENT, train: false });
    expect(await ratingsTaken("P002")).toEqual([]);
    expect(offered).toEqual([1, 2]);
  });
});
