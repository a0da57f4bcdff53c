import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { fileCacheOf } from "../../electron/storage/feature-cache.ts";
import { loadStudy, openStudyRecording } from "../../electron/storage/studies/index.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../support/outside.ts";
import { contentOf, fileIn, summaryOf } from "../support/recording-files.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";

const folder = scratchFolder();
const real = (name) => sharedPath("data/other-makers", name);

describe.skipIf(!hasPython)("BrainVision and EEGLAB files", () => {
  const others = hasShared ? ["asalab_export_bv.vhdr", "eeglab.set"].map(real) : [];
  let readings = {};
  beforeAll(() => {
    readings = JSON.parse(runPython(join(import.meta.dirname, "python/matrix_files.py"), folder, ...others));
  });

  it("give the samples and markers that MNE reads", async () => {
    expect(Object.keys(readings)).toHaveLength(4 + others.length);
    for (const [path, { channels, rateHz, everySeventhUv, markers: listed }] of Object.entries(readings)) {
      const { streams, eeg, markers } = await contentOf(path);
      expect([channelNames(streams[0]), streams[0].rateHz], path).toEqual([channels, rateHz]);
      const ours = eeg.flatMap((values) => values.filter((_, at) => at % 7 === 0));
      expectClose(ours, everySeventhUv.flat(), { rel: 1e-6, abs: 1e-5 }, path);
      const wanted = listed.filter(([label]) => !label.startsWith("New Segment"));
      // MNE puts a boundary that precedes the first sample at a negative time, or drops it.
      const isEvent = ([label]) => label !== "boundary";
      expect(markers.map(({ label, timeSec }) => [label, timeSec]).filter(isEvent), path).toEqual(
        wanted.filter(isEvent).map(([label, timeSec]) => [label, expect.closeTo(timeSec, 5)]),
      );
    }
  });

  it("load in BIDS under new names, each with a cache of its own", async () => {
    const root = join(folder, "bids");
    const subjects = {
      1: ["short.vhdr", "short.vmrk", "short.eeg"],
      2: ["beside.set", "beside.fdt"],
      3: ["short.vhdr", "float.eeg"],
    };
    for (const [subject, names] of Object.entries(subjects)) {
      const place = join(root, `sub-${subject}`, "eeg");
      mkdirSync(place, { recursive: true });
      for (const name of names)
        copyFileSync(join(folder, name), join(place, `sub-${subject}_task-a_eeg.${name.split(".")[1]}`));
      fileIn(place, `sub-${subject}_task-a_events.tsv`, "onset\tduration\ttrial_type\n1\t2\tcalm\n5\t2\ttense\n");
    }
    fileIn(root, "dataset_description.json", "{}");
    const { format, recordings } = await loadStudy([root], { read: {}, cacheFolder: folder });
    expect(recordings.map(({ trials }) => trials.length)).toEqual([2, 2, 2]);
    for (const recording of recordings.slice(0, 2))
      expect((await contentOf(await openStudyRecording(format, recording))).eeg[3]).toHaveLength(3000);
    const caches = await Promise.all(recordings.map(({ path }) => fileCacheOf(path, folder)));
    expect(new Set(caches.map((cache) => cache.folder)).size).toBe(3);
  });
});

describe.skipIf(!hasShared)("real files of other makers, against independent readings", () => {
  it.each([
    ["other-makers/openbci-gui-5.txt", 8, 250, 4812, 0, 496828.828],
    ["other-makers/unicorn-recorder.csv", 8, 250, 1792, 0, 4594.135],
    ["other-makers/brainflow-muse.csv", 4, 256, 15372, 0, 973.633],
    ["other-makers/eeglab-export.bdf", 34, 512, 5120, 12, -1470.503],
  ])("%s", async (name, channelCount, rateHz, sampleCount, markerCount, firstUv) => {
    const { eeg, streams, markers } = await contentOf(sharedPath("data", name));
    expect([eeg.length, streams[0].rateHz, eeg[0].length, markers.length]).toEqual([
      channelCount,
      rateHz,
      sampleCount,
      markerCount,
    ]);
    expectClose([eeg[0][0]], [firstUv], { rel: 1e-6, abs: 1e-3 });
  });

  it.each([2, 6])("muse-lsl's run %i, whose stamps jitter, has no gap", async (run) => {
    const { eeg, gaps } = await summaryOf(sharedPath(`data/muse-erp/visual-n170/S1_run${run}.csv`));
    expect([eeg.rateHz, gaps]).toEqual([256, []]);
  });
});
