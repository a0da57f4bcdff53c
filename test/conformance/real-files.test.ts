import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { parseIntervalMarkers } from "../../shared/formats/emotiv/companions.ts";
import { hasShared, sharedJson, sharedPath } from "../support/outside.ts";
import { contentOf, summaryOf } from "../support/recording-files.ts";
import { expectClose } from "../support/reference.ts";

const expected = hasShared ? sharedJson("data", "expected.json") : { recordings: {} };
const recordings = Object.entries(expected.recordings).filter(([name]) => !name.endsWith(".mat"));
const data = (name) => sharedPath("data", name);

describe.skipIf(!hasShared)("real recordings, against independent readings", () => {
  it.each(recordings)("%s", async (name, want) => {
    const { eeg, motion, markers, interpolated, triggers } = await summaryOf(data(name));
    if (name.endsWith(".xdf")) expect(eeg.channels).toHaveLength(want.eeg_channels.length);
    else expect(eeg.channels).toEqual(want.eeg_channels);
    expect([eeg.rateHz, eeg.sampleCount, markers.length]).toEqual([
      want.sample_rate_hz,
      want.sample_count,
      want.marker_count + triggers.length,
    ]);
    for (const [channel, { mean_uV, sd_uV }] of Object.entries(want.stats)) {
      const at = want.eeg_channels.indexOf(channel);
      expectClose([eeg.meanUv[at], eeg.sdUv[at]], [mean_uV, sd_uV], { rel: 1e-5, abs: 2e-4 }, channel);
    }
    expect(motion?.rateHz ?? null).toBe(want.motion_rate_hz);
    const derivedCount = want.motion_channels.includes("MOT.Q0") ? 3 : 0;
    expect(motion?.channels.length ?? 0).toBe(want.motion_channels.length + derivedCount);
    if (want.acc_means) {
      expect(motion.sampleCount).toBe(want.motion_sample_count);
      const inG = want.acc_means.map((mean) => (want.acc_means[0] > 100 ? (mean - 8192) / 4096 : mean));
      expectClose(
        ["accX", "accY", "accZ"].map((axis) => motion.means[motion.channels.indexOf(axis)]),
        inG,
        { abs: 1e-4 },
      );
    }
    if ("interpolated_samples" in want) {
      expect(interpolated.reduce((total, span) => total + span.sampleCount, 0)).toBe(want.interpolated_samples);
    }
    if (want.rate_per_channel_hz) expect(eeg.ratesHz).toEqual(want.rate_per_channel_hz);
    if (name.endsWith("test.bdf")) expect(triggers).toHaveLength(want.status_events);
  });

  it("reads the captured excerpts sample for sample", async () => {
    const { files } = sharedJson("vectors", "files.json");
    for (const name of ["emotivpro-v2-epocplus-excerpt.csv", "testbench-epoc-excerpt.edf"]) {
      const want = files[name].expect;
      const { streams, eeg, motion, markers } = await contentOf(sharedPath("vectors", name));
      const first = want.firstRowUV ?? want.firstSampleUV;
      expect(channelNames(streams[0])).toEqual(Object.keys(first));
      expectClose(
        eeg.map((channel) => channel[0]),
        Object.values(first),
        { abs: 1e-3 },
      );
      expect(eeg[0]).toHaveLength(want.rows ?? want.samplesPerSignal);
      expect(motion[0]).toHaveLength(want.rowsWithMotion ?? want.samplesPerSignal);
      expect(markers.map((marker) => marker.timeSec * 128)).toEqual(want.markerRowsZeroBased ?? []);
    }
  });

  it("names markers from the list beside the recording, and gives intervals their length", async () => {
    const flex = "emotivpro-other/EEG-Game_EPOCFLEX_123045_2022.08.02T15.06.12.04.00";
    const { markers } = await summaryOf(data(`${flex}.edf`));
    expect(markers.map((marker) => marker.label)).toEqual(
      sharedJson("data", `${flex}.json`).Markers.map((m) => m.label),
    );
    expect(markers.filter((marker) => marker.durationSec > 0)).toHaveLength(11);
    expect(markers[2]).toMatchObject({ timeSec: 877 / 128, durationSec: 1.444, data: { value: 3 } });
  });

  it("reads a filled marker table", () => {
    const name = Object.keys(expected.other_files).find((file) => file.includes("Cerebral"));
    const listed = parseIntervalMarkers(name, readFileSync(data(name)));
    expect(listed).toHaveLength(390);
    expect(listed[1]).toEqual({
      index: 2,
      label: "sensor_check",
      value: "TRUE",
      timeSec: 0.04685,
      durationSec: 3.169131,
    });
  });

  it("puts each record of a discontinuous file at its own time", async () => {
    const { gaps } = await summaryOf(data("format-samples/edfreader/edfPlusD.edf"));
    expect(gaps.map((gap) => [gap.timeSec, gap.lostSamples / 200])).toEqual([
      [1, 1],
      [3, 1],
      [10, 2],
      [13, 2],
      [16, 3],
    ]);
  });

  it("says what to do with files that are not recordings", async () => {
    await expect(openRecording(data("dasps/S01preprocessed.mat"))).rejects.toThrow(/MATLAB 7\.3.*-v7/);
    await expect(openRecording(data("dasps/trials.csv"))).rejects.toThrow(/list of trials/);
    await expect(openRecording(data("format-samples/edfio/SC4001EC-Hypnogram.edf"))).rejects.toThrow(
      /only annotations/,
    );
  });
});
