import { expect, test } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { evaluated, writeCsv } from "./support.ts";

const [RATE_HZ, TRIAL_SEC, TRIAL_COUNT] = [128, 2, 12];

/** Noise for EEG, with four labels: they shake the head, tense the temples, drift, and raise alpha at the back. */
function writeStudy() {
  const random = new Random(3);
  const trials = indices(4).flatMap((subject) => {
    const labels = indices(TRIAL_COUNT).map((trial) => ({
      shake: 1 + random.integer(9),
      tension: 1 + random.integer(9),
      drift: 5 + 4 * Math.cos((2 * Math.PI * trial) / TRIAL_COUNT),
      calm: 1 + ((5 * trial + 2 * subject) % 9),
    }));
    const samples = indices(TRIAL_COUNT * TRIAL_SEC * RATE_HZ).map((index) => {
      const timeSec = index / RATE_HZ;
      const { shake, tension, calm } = labels[Math.floor(timeSec / TRIAL_SEC)];
      const muscleUv = 3 * tension * Math.sin(2 * Math.PI * 37 * timeSec);
      const addedUv = { T: muscleUv, O: 5 * calm * Math.sin(2 * Math.PI * 10.3 * timeSec) };
      const eeg = EPOC_CHANNELS.map((name) => (8 * random.normal() + (addedUv[name[0]] ?? 0)).toFixed(1));
      return [timeSec, ...eeg, ...[0, 0, 1].map((g) => (index % 4 ? null : g + 0.004 * shake * random.normal()))];
    });
    const path = writeCsv([["timeSec", ...EPOC_CHANNELS, "accX", "accY", "accZ"], ...samples]);
    return labels.map((own, trial) => [path, subject, trial * TRIAL_SEC, TRIAL_SEC, ...Object.values(own)]);
  });
  return writeCsv([["file", "subject", "onset_s", "duration_s", "shake", "tension", "drift", "calm"], ...trials]);
}

const study = writeStudy();

const ASSUMED_SCALE = expect.stringContaining("states no scale");

test.each([
  ["shake", "motion", "Head motion alone predicts shake"],
  ["tension", "muscle", "Muscle and blink activity alone predicts tension"],
  ["drift", "time", "Time in the recording alone predicts drift"],
])("a label planted only in %s draws the warning of %s, and no other", async (target, kind, warning) => {
  const { confounds, warnings } = await evaluated(study, { method: "circumplex", asLive: false }, target);
  expect(confounds.filter(({ explains }) => explains).map((check) => check.kind)).toEqual([kind]);
  expect(warnings).toEqual([ASSUMED_SCALE, expect.stringContaining(warning)]);
});

test("a label planted in strong alpha is found, and is not taken for muscle", async () => {
  const { verdict, warnings } = await evaluated(study, { method: "circumplex", asLive: false }, "calm");
  expect({ verdict, warnings }).toEqual({ verdict: "above-chance", warnings: [ASSUMED_SCALE] });
});
