import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { indices, mean, variance } from "../../shared/core/numbers.ts";
import { channelOf } from "../../shared/core/stream.ts";
import { hasPython, hasShared, runPython, sharedJson, sharedPath } from "../support/outside.ts";
import { eegStream, markerAt, quarterSecond, readXdfFile, valueAt, writeBatches } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";

const sample = (name: string) => readXdfFile(sharedPath("data/format-samples/xdf", `${name}.xdf`));

describe.skipIf(!hasShared)("the XDF project's example files", () => {
  it.each(["minimal", "empty_streams", "clock_resets"])("%s reads as an independent parser read it", async (name) => {
    const wanted = sharedJson("data/expected.json").recordings[`format-samples/xdf/${name}.xdf`];
    const { recording, eeg, eegIndices, markers } = await sample(name);
    const names = recording.streams[0].channels.map((_, position) => `#${position + 1}`);
    expect([names, recording.streams[0].rateHz]).toEqual([wanted.eeg_channels, wanted.sample_rate_hz]);
    expect([eegIndices.length, markers.length]).toEqual([wanted.sample_count, wanted.marker_count]);
    for (const [channel, stats] of Object.entries<{ mean_uV: number; sd_uV: number }>(wanted.stats)) {
      const values = eeg.flatMap((block) => [...channelOf(block, names.indexOf(channel))]);
      expect(mean(values)).toBeCloseTo(stats.mean_uV, 3);
      expect(Math.sqrt(variance(values))).toBeCloseTo(stats.sd_uV, 3);
    }
  });

  it("clock_resets has the one break that pyxdf finds, and its markers on both clocks fall into place", async () => {
    const { gaps, markers, eeg, warnings } = await sample("clock_resets");
    expect(gaps.map(({ firstIndex }) => firstIndex)).toEqual([12876]);
    expect(markers.filter(({ timeSec }) => timeSec < gaps[0].timeSec)).toHaveLength(91);
    // From the footers: the first and last stamps, each with the nearest clock offset.
    const zeroSec = 653150.379117 - 652340.28383985;
    expect(Math.abs(markers[174].timeSec - (259.6538279 + 1121.165595 - zeroSec))).toBeLessThan(0.02);
    expect(Math.abs(markers[0].timeSec - (653153.2121885 - 652340.28386395 - zeroSec))).toBeLessThan(0.02);
    expect(eeg.every((block, at) => at === 0 || block.timeSec > eeg[at - 1].timeSec)).toBe(true);
    expect(warnings.join()).toContain("92.9 Hz");
  });
});

it.skipIf(!hasPython)(
  "a reader in Python that knows only the specification gets our samples, dropout and markers",
  () => {
    const eeg = eegStream(128, ["AF3", "<&ü>"]);
    const quarters = indices(100).filter((quarter) => quarter < 40 || quarter >= 48);
    const batches = quarters.map((quarter) => [
      ...quarterSecond([eeg], quarter),
      ...(quarter === 60 ? [markerAt(11, "in the gap 🧠")] : []),
    ]);
    const path = join(scratchFolder(), "ours.xdf");
    writeFileSync(path, writeBatches([eeg], batches).bytes);
    const read = JSON.parse(runPython(join(import.meta.dirname, "read-xdf.py"), path));
    const kept = quarters.flatMap((quarter) => indices(32).map((at) => 32 * quarter + at));
    expect(read.EEG).toMatchObject({
      type: "EEG",
      rateHz: 128,
      canDrop: "true",
      labels: ["AF3", "<&ü>"],
      offsets: [0, 0, 0],
    });
    expect(read.EEG.times).toEqual(kept.map((index) => index / 128));
    expect(read.EEG.values).toEqual(kept.map((index) => [valueAt(0, index), valueAt(1, index)]));
    expect(read.EEG.footer).toEqual([kept.length, 0, 25 - 1 / 128]);
    expect(read.Markers).toMatchObject({ type: "Markers", rateHz: 0, times: [11], values: [["in the gap 🧠"]] });
    expect(read.boundaryCount).toBe(3);
  },
);
