import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { inflate } from "../../electron/storage/inflate.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { deapStudy } from "../../electron/storage/studies/deap.ts";
import { dreamerStudy } from "../../electron/storage/studies/dreamer.ts";
import { mahnobStudy } from "../../electron/storage/studies/mahnob.ts";
import { oasisStudy } from "../../electron/storage/studies/oasis.ts";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { channelNames, channelOf } from "../../shared/core/stream.ts";
import { readMat } from "../../shared/formats/arrays/mat.ts";
import { valueAt } from "../../shared/formats/arrays/numeric.ts";
import { memorySource } from "../support/memory-source.ts";
import { hasPython, hasShared, runPython, sharedJson, sharedPath } from "../support/outside.ts";
import { contentOf } from "../support/recording-files.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";
import { evaluated } from "../unit/analysis/support.ts";

const formats = [dreamerStudy, deapStudy, oasisStudy, mahnobStudy];

describe.skipIf(!hasPython)("data sets as SciPy, NumPy and pickle write them", () => {
  const [root, cacheFolder] = [scratchFolder(), scratchFolder()];
  beforeAll(() => void runPython(join(import.meta.dirname, "python/make_datasets.py"), root));

  async function load(...parts) {
    const path = join(root, ...parts);
    const recognised = await Promise.all(formats.map((format) => format.recognises(path)));
    const format = formats[recognised.indexOf(true)];
    const study = await format.load(path, { read: {}, cacheFolder });
    return { study, open: (recording, read = {}) => format.open?.(recording, read) ?? openRecording(recording.path) };
  }

  /** One channel's samples within a trial's span. */
  async function samplesOf(recording, span, channel, id = "eeg") {
    const { blocks } = await contentOf(recording, {}, span);
    const isInside = (block, at) =>
      block.timeSec + at * block.periodSec >= span.startSec && block.timeSec + at * block.periodSec < span.endSec;
    return blocks
      .filter((block) => block.streamId === id)
      .flatMap((block) => [...channelOf(block, channel)].filter((_, at) => isInside(block, at)));
  }
  const planted = (person, trial, channel, from, to) =>
    indices(to - from).map((i) => 1000 * person + 100 * trial + channel + (from + i) / 1024);

  it.each([
    ["deap", 7],
    ["deap-matlab", 2],
  ])("reads %s in every protocol and order, and labels no baseline", async (name, count) => {
    const { study, open } = await load(name);
    expect(study.recordings.map((recording) => recording.participant)).toEqual(
      indices(count).map((index) => `s0${index + 1}`),
    );
    for (const [index, recording] of study.recordings.entries()) {
      expect(recording.trials[2].labels).toEqual({ valence: 3, arousal: 3.25, dominance: 3.5, liking: 3.75 });
      const opened = await open(recording);
      expect(channelNames(opened.streams[0])).toEqual(GENEVA_CHANNELS);
      for (const [id, channel] of Object.entries({ eda: 36, ppg: 38 }))
        expectClose(
          await samplesOf(opened, recording.trials[2].span, 0, id),
          planted(index + 1, 2, channel, 384, 640),
          { abs: 5e-4 },
        );
      expectClose(await samplesOf(opened, recording.trials[2].span, 31), planted(index + 1, 2, 31, 384, 640), {
        abs: 5e-4,
      });
    }
  });

  it("reads a DEAP file of full size", async () => {
    expect(statSync(join(root, "deap-full/s01.dat")).size).toBeGreaterThan(103e6);
    const { study, open } = await load("deap-full", "s01.dat");
    const [recording] = study.recordings;
    expect(recording.trials).toHaveLength(40);
    expectClose(await samplesOf(await open(recording), recording.trials[39].span, 5), planted(1, 39, 5, 384, 8064), {
      abs: 5e-4,
    });
  });

  it("refuses a pickle that names any other function, and runs nothing", async () => {
    await expect(load("deap-with-code")).rejects.toMatchObject({
      code: "unsafe-pickle",
      message: expect.stringContaining("mkdir"),
    });
    expect(existsSync(join(root, "was-run"))).toBe(false);
  });

  it("reads DREAMER's films without their baselines, and unpacks them once", async () => {
    const { study, open } = await load("dreamer", "DREAMER.mat");
    const second = study.recordings[1];
    expect(study.scales.valence).toEqual([1, 5]);
    expect(second.trials[1].labels).toEqual({ valence: 2, arousal: 3, dominance: 4 });
    expectClose(await samplesOf(await open(second), second.trials[1].span, 13), planted(2, 1, 13, 0, 428), {
      abs: 5e-4,
    });
    expectClose(await samplesOf(await open(second), second.trials[1].span, 1, "ecg"), planted(2, 1, 1, 0, 428), {
      abs: 5e-4,
    });
    const { eeg, streams } = await contentOf(await open(second));
    expect([channelNames(streams[0]), eeg[0].length, eeg[0].includes(-1)]).toEqual([
      EPOC_CHANNELS,
      300 + 428 + 556,
      false,
    ]);
    const unpackedAt = statSync(second.path).mtimeMs;
    expect((await load("dreamer")).study).toEqual(study);
    expect(statSync(second.path).mtimeMs).toBe(unpackedAt);
  });

  it.each(["oasis", "oasis-compressed"])("reads %s without mixing samples and channels", async (name) => {
    const { study, open } = await load(name, "OASIS.npz");
    const second = study.recordings[1];
    expect(study.recordings.map((recording) => recording.participant)).toEqual(["1", "2"]);
    expect(second.trials[1]).toMatchObject({ stimulus: "picture 11", labels: { valence: 5, arousal: 5.5 } });
    expectClose(await samplesOf(await open(second), second.trials[1].span, 6), planted(2, 1, 6, 0, 640), { abs: 5e-4 });
    const { motion, blocks } = await contentOf(await open(second));
    expect(motion.map((axis) => axis[0])).toEqual([4 / 8, 5 / 8, 6 / 8]);
    expect(new Set(blocks.map((block) => block.segment)).size).toBe(3);
  });

  it("takes MAHNOB-HCI's rated clips between their triggers, with the 32 electrodes alone", async () => {
    const { study, open } = await load("mahnob");
    expect(
      study.recordings.map(({ participant, trials }) => [participant, trials[0].name, trials[0].labels.valence]),
    ).toEqual([
      ["1", "2", 7],
      ["2", "10", 2],
    ]);
    expect(study.recordings[0].trials[0]).toMatchObject({
      span: { startSec: 3, endSec: 7 },
      labels: { arousal: 3, emotion: "amusement" },
    });
    expect(study.warnings).toEqual([expect.stringMatching(/^3 of 5 sessions/)]);
    expect((await contentOf(await open(study.recordings[0]))).eeg.map((channel) => channel[0])).toEqual(indices(32));
    const first = async (id) =>
      (await samplesOf(await open(study.recordings[0]), { startSec: 3, endSec: 7 }, 0, id))[0];
    expect([await first("ecg"), await first("eda")]).toEqual([33 - 32, 34]);
  });

  it("finds an effect planted in MAHNOB-HCI's clips, in people that the model has not seen", async () => {
    const settings = { method: "garg", electrodes: ["F3", "F4", "Cz", "O1", "O2"], treeCount: 10 };
    const { trials, split, score, baseline } = await evaluated(join(root, "mahnob-planted"), settings, "arousal");
    expect([trials, split, baseline.rmse]).toEqual([8, "subject", 4]);
    expect(score.rmse).toBeLessThan(1);
  });

  it.each([["deap"], ["oasis"], ["mahnob"]])("chooses among the channels of %s", async (name) => {
    const { study, open } = await load(name);
    const { streams, eeg } = await contentOf(await open(study.recordings[0], { channels: ["O1"] }));
    expect([channelNames(streams[0]), eeg[0][0] % 1000]).toEqual([["O1"], name === "oasis" ? 6 : 13]);
  });

  it("refuses an npz file with a damaged value, and a pickle whose axes would be mixed up", async () => {
    const bytes = readFileSync(join(root, "oasis/OASIS.npz"));
    bytes[9000] ^= 1;
    writeFileSync(join(root, "damaged.npz"), bytes);
    await expect(load("damaged.npz")).rejects.toThrow(/checksum/);
    // Older NumPy versions copy the array into order first.
    if (readFileSync(join(root, "deap-transposed/s01.dat")).includes("_frombuffer"))
      await expect(load("deap-transposed")).rejects.toThrow(/transposed/);
  });
});

/** As SciPy gives a value with its unit dimensions dropped. */
function squeezed(value) {
  if (value.kind === "numeric") {
    const nest = (position) =>
      position.length === value.shape.length
        ? valueAt(value, ...position)
        : single(indices(value.shape[position.length]).map((at) => nest([...position, at])));
    return nest([]);
  }
  if (value.kind === "text") return single(value.rows);
  if (value.kind === "cell") return single(value.items.map(squeezed));
  return single(
    value.items.map((item) => Object.fromEntries([...item].map(([field, inner]) => [field, squeezed(inner)]))),
  );
}
const single = (items) => (items.length === 1 ? items[0] : items);

describe.skipIf(!hasShared)("files that MATLAB wrote", () => {
  it("reads every sample as SciPy does, in both byte orders", async () => {
    const names = readdirSync(sharedPath("data/format-samples/mat"));
    const { other_files: expected } = sharedJson("data/expected.json");
    expect(names).toHaveLength(9);
    for (const name of names) {
      const variables = await readMat(
        memorySource(name, readFileSync(sharedPath("data/format-samples/mat", name))),
        inflate,
      );
      const want = expected[`format-samples/mat/${name}`];
      const rounded = (value) =>
        JSON.parse(JSON.stringify(value), (_, part) => (typeof part === "number" ? Number(part.toFixed(4)) : part));
      expect(rounded(Object.fromEntries([...variables].map(([key, value]) => [key, squeezed(value)]))), name).toEqual(
        rounded(want.values_with_unit_dimensions_dropped),
      );
    }
  });

  it("says how to save a 7.3 file again", async () => {
    await expect(
      deapStudy.load(sharedPath("data/dasps/S01preprocessed.mat"), { read: {}, cacheFolder: "" }),
    ).rejects.toThrow(/7\.3.*-v7/);
  });
});
