import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { storeShortProtocol } from "../../support/visit.ts";
import { draft } from "./support.ts";

const folder = scratchFolder();

test("rehearsing the pictures gives 40 rated trials that evaluate accepts, labelled as simulated", async () => {
  const out = join(folder, "pictures.xdf");
  expect(await cliJson(["rehearse", "pictures", "--out", out])).toMatchObject({
    out,
    protocol: "Pictures",
    simulated: true,
    seed: 1,
    durationSec: expect.any(Number),
    plannedTrials: 40,
    trials: 40,
    usableTrials: 40,
    normErrors: { valence: expect.any(Number), arousal: expect.any(Number) },
  });
  expect((await readXdfFile(out)).recording.origin.simulated).toBe(true);
  const evaluation = await cliJson(["evaluate", out, "--method", "garg", "--target", "arousal", "--learner", "ridge"]);
  expect(evaluation).toMatchObject({ trials: 40, split: "trial", verdict: "above-chance" });
});

test("rehearsing the videos gives each emotion twice with four answers, and trains a classifier of them", async () => {
  const [out, model] = [join(folder, "videos.xdf"), join(folder, "model.json")];
  await cliJson(["rehearse", "videos", "--out", out]);
  const { markers } = await readXdfFile(out);
  const labels = markers.filter(isTrialMarker).map(({ data }) => data.labels);
  const emotions = ["anger", "fear", "happiness", "sadness", "surprise"];
  expect(labels.map(({ emotion }) => emotion).sort()).toEqual(emotions.flatMap((emotion) => [emotion, emotion]));
  expect(Object.keys(labels[0])).toEqual(["emotion", "felt", "intensity", "otherFelt", "firstViewing"]);
  expect(markers.filter(({ label }) => label === "relaxation")).toHaveLength(11);
  const trained = await cliJson(["train", out, "--method", "asiri", "--target", "emotion", "--out", model]);
  expect(JSON.stringify(trained)).toContain(JSON.stringify(emotions));
});

test("the seed fixes the signal and the answers, whatever the speed", async () => {
  const protocol = join(storeShortProtocol(folder, 3, 1), "protocol.json");
  async function rehearsed(...args: string[]) {
    const out = join(folder, "short.xdf");
    await cliJson(["rehearse", protocol, "--out", out, "--force", ...args]);
    const { markers, eeg } = await readXdfFile(out);
    const trials = markers
      .filter(isTrialMarker)
      .map(({ timeSec, data }) => [timeSec.toFixed(2), data.stimulus, data.labels]);
    return { trials, lastValue: eeg.at(-1).values.at(-1) };
  }
  const fastest = await rehearsed();
  expect(await rehearsed("--speed", "20")).toEqual(fastest);
  expect((await rehearsed("--seed", "2")).trials).not.toEqual(fastest.trials);
});

test("a missing stimulus is named, an existing file is kept, and nothing is written", async () => {
  const [protocol, out] = [join(folder, "p.json"), join(folder, "none.xdf")];
  writeFileSync(protocol, JSON.stringify(draft()));
  expect(await runCli(["rehearse", protocol, "--out", out])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"a.png" is missing'),
  });
  expect(existsSync(out)).toBe(false);
  writeFileSync(out, "mine");
  expect(await runCli(["rehearse", "pictures", "--out", out])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already exists"),
  });
});

test("a rehearsed oddball goes straight into erp, which finds the simulated P3 at the back of the head", async () => {
  const out = join(folder, "oddball.xdf");
  expect(await cliJson(["rehearse", "oddball", "--out", out])).toMatchObject({ trials: 250, usableTrials: 250 });
  const { conditions, clusters } = await cliJson(["erp", out, "--by", "condition"]);
  expect([conditions.standard.epochs > 190, conditions.deviant.epochs > 45]).toEqual([true, true]);
  const { fromSec, toSec, electrodes } = clusters[0];
  expect([fromSec < 0.35 && toSec > 0.35, electrodes]).toEqual([true, expect.arrayContaining(["P7", "P8"])]);
});
