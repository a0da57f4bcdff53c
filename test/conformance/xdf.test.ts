import { describe, expect, it } from "vitest";
import { mean, variance } from "../../shared/core/numbers.ts";
import { channelOf } from "../../shared/core/stream.ts";
import { hasShared, sharedJson, sharedPath } from "../support/outside.ts";
import { readXdfFile } from "../support/recorded-events.ts";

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
