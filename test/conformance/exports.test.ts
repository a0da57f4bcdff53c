import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { exportBids } from "../../electron/storage/export/bids.ts";
import { convertFile } from "../../electron/storage/export/convert.ts";
import { writeRecording } from "../../electron/storage/export/write.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { hasBidsValidator, validateBids } from "../support/bids-validator.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../support/outside.ts";
import { BODY_STREAMS, blockAt, eegStream, MOTION, markerAt, valueAt } from "../support/recorded-events.ts";
import { contentOf, recordingOf } from "../support/recording-files.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";

const eeg = eegStream();
const one = eegStream(128, ["T7"]);
const withValues = (values) => ({ ...blockAt(one, 0, values.length), values: Float32Array.from(values) });
const sine = indices(1280).map((index) => 20 * Math.sin(index / 3));
const LONG_LABEL = "é".repeat(100) + "情".repeat(100);
const crowd = indices(350).map((index) =>
  markerAt(index < 200 ? 1.5 : index / 7, index === 349 ? LONG_LABEL : `m${index}`),
);
const TRUE_RATE_HZ = 128.05;
const drifting = indices(3600).map((second) => ({
  ...blockAt(one, second * 128, 128),
  timeSec: (second * 128) / TRUE_RATE_HZ,
  periodSec: 1 / TRUE_RATE_HZ,
}));
const rated = (trial, timeSec, valence) =>
  markerAt(timeSec, "trial", {
    durationSec: 2,
    data: { trial, stimulus: `I${trial}`, labels: { valence }, scales: { valence: [1, 10] } },
  });

const body = BODY_STREAMS.filter(({ rateHz }) => rateHz > 0);

const CASES = {
  padded: recordingOf(
    [eeg],
    [blockAt(eeg, 0, 1000), markerAt(1e-7, "first"), markerAt(1.5, "stim", { durationSec: 0.5 })],
    { startedAt: "2026-03-02T10:20:30.250+01:00" },
  ),
  spike: recordingOf([one], [withValues(sine.with(600, 1e6))]),
  flat: recordingOf([one], [withValues(Array(256).fill(4200))]),
  crowded: recordingOf([one], [blockAt(one, 0, 60 * 128), ...crowd]),
  dropout: recordingOf([one], [blockAt(one, 0, 300), blockAt(one, 940, 340), markerAt(8, "late")]),
  drift: recordingOf([one], [...drifting, markerAt(460_700 / TRUE_RATE_HZ, "last")]),
  body: recordingOf(
    [one, ...body],
    [one, ...body].map((stream) => blockAt(stream, 0, 4 * stream.rateHz)),
  ),
  visit: recordingOf(
    [eeg, MOTION],
    [blockAt(MOTION, 0, 320), blockAt(eeg, 0, 1280), rated(1, 1, 3), markerAt(4, "=note"), rated(2, 5, 9)],
  ),
};
const REAL = [
  "emotivpro-motion/nback 1_27.11.20_18.01.15.md.bp.csv",
  "emotivpro-other/EEG-Game_EPOCFLEX_123045_2022.08.02T15.06.12.04.00.edf",
];

const folder = scratchFolder();
const bidsRoot = join(folder, "bids");
const warnings = {};

beforeAll(async () => {
  for (const [name, recording] of Object.entries(CASES)) {
    for (const ending of ["edf", "bdf"])
      warnings[`${name}.${ending}`] = (await writeRecording(recording, join(folder, `${name}.${ending}`))).warnings;
  }
  const inputs = [];
  for (const [code, name] of [
    ["P01", "visit"],
    ["P02", "spike"],
    ["P03", "body"],
  ])
    inputs.push(...(await writeRecording(CASES[name], join(folder, `${code}.xdf`))).paths);
  inputs.push(
    ...(await writeRecording(recordingOf([body[0]], [blockAt(body[0], 0, 130)]), join(folder, "P04.xdf"))).paths,
  );
  if (hasShared) inputs.push(...REAL.map((name) => sharedPath("data", name)));
  await exportBids({ format: "bids", inputs, folder: bidsRoot, mainsHz: 50 }, () => {});
  if (hasShared) await convertFile(sharedPath("data", REAL[1]), join(folder, "real.edf"), {});
});

describe.skipIf(!hasPython)("our exports in other people's readers", () => {
  let readings = {};
  beforeAll(() => {
    const paths = [...Object.keys(warnings), "visit.motion.edf", "bids", ...(hasShared ? ["real.edf"] : [])].map(
      (name) => join(folder, name),
    );
    readings = JSON.parse(runPython(join(import.meta.dirname, "python/read_exports.py"), ...paths));
  });

  describe.each([
    ["pyedflib", "edf"],
    ["pyedflib", "bdf"],
    ["mne", "edf"],
    ["mne", "bdf"],
  ])("%s reading .%s", (reader, ending) => {
    const reading = (name) => readings[join(folder, `${name}.${ending}`)][reader];
    const timesOf = ({ annotations }) => annotations.map(([onset, duration]) => [onset, duration]);

    it("pads the last record with the last value, and annotates it", () => {
      const { labels, rateHz, signals, annotations } = reading("padded");
      expect([labels, rateHz]).toEqual([EPOC_CHANNELS, 128]);
      expectClose(
        signals,
        indices(14).map((channel) => indices(1024).map((index) => valueAt(channel, Math.min(index, 999)))),
        { abs: 1e-3 },
      );
      expect(annotations.map((annotation) => annotation[2])).toEqual(["first", "stim", "BAD_ACQ_SKIP"]);
      expectClose(
        timesOf({ annotations }),
        [
          [0, 0],
          [1.5, 0.5],
          [1000 / 128, 24 / 128],
        ],
        { abs: 2e-6 },
      );
    });

    it("keeps a small sine beside a spike of one volt", () => {
      const [signal] = reading("spike").signals;
      expectClose(signal.toSpliced(600, 1), sine.toSpliced(600, 1), { abs: 0.14 });
      if (ending === "bdf") expect([signal[600], warnings["spike.bdf"]]).toEqual([expect.closeTo(1e6, 0), []]);
      else expect(warnings["spike.edf"]).toEqual([expect.stringMatching(/^1 wild sample.*BDF/)]);
    });

    it("holds a flat channel", () => expectClose(reading("flat").signals, Array(256).fill(4200), { abs: 1e-3 }));

    it("gives back 350 markers, a long one in other scripts among them", () => {
      const onsets = Object.fromEntries(reading("crowded").annotations.map(([onset, , text]) => [text, onset]));
      expect(Object.keys(onsets)).toHaveLength(350);
      expectClose(
        crowd.map(({ label }) => onsets[label]),
        crowd.map(({ timeSec }) => timeSec),
        { abs: 2e-6 },
      );
    });

    it("fills and annotates a dropout, so that what follows stays aligned", () => {
      const found = reading("dropout");
      expectClose(
        timesOf(found),
        [
          [300 / 128, 5],
          [8, 0],
        ],
        { abs: 2e-6 },
      );
      expectClose([found.signals[0][939], found.signals[0][1024]], [valueAt(0, 299), valueAt(0, 1024)], { abs: 1e-3 });
    });

    it("keeps the last marker on its sample after an hour of clock drift", () => {
      expect(reading("drift").annotations[0][0] * 128).toBeCloseTo(460_700, 2);
    });
  });

  it.each(["edf", "bdf"])("keeps body signals at their own rates in .%s", (ending) => {
    const { pyedflib, mne } = readings[join(folder, `body.${ending}`)];
    expect([pyedflib.ratesHz, pyedflib.units]).toEqual([
      [128, 130, 256, 4, 1],
      ["uV", "uV", "mV", "uS", "degC"],
    ]);
    for (const [at, rateHz] of pyedflib.ratesHz.entries())
      expectClose(
        pyedflib.signals[at],
        indices(4 * rateHz).map((index) => valueAt(0, index)),
        { abs: 1e-3 },
      );
    // MNE resamples every signal to the highest rate, and gives volts, which the script multiplies by a million.
    expect(mne.labels).toEqual(["T7", "ECG", "ECG II", "EDA", "Temp"]);
    expectClose(
      mne.signals[2],
      indices(1024).map((index) => 1000 * valueAt(0, index)),
      { abs: 1 },
    );
  });

  it("writes a header that a strict reader takes, with motion in a file of its own", () => {
    const header = readFileSync(join(folder, "padded.edf")).toString("latin1", 0, 256);
    expect(header).toMatch(
      /^0 {7}X X X X +Startdate 02-MAR-2026 X X EPOC_X +02\.03\.2610\.20\.30\d+ +EDF\+C +8 +1 +15 +$/,
    );
    expect(readings[join(folder, "padded.edf")].pyedflib.start).toMatch(/^2026-03-02T10:20:30/);
    expect((statSync(join(folder, "padded.edf")).size - 256 * 16) % 8).toBe(0);
    expect(readings[join(folder, "visit.motion.edf")].pyedflib).toMatchObject({
      labels: ["accX", "accY", "accZ"],
      rateHz: 32,
      sampleCount: 320,
    });
  });

  it.skipIf(!hasShared)("carries a real recording's values and its 61 named markers", async () => {
    const original = await contentOf(sharedPath("data", REAL[1]));
    for (const { signals, annotations } of Object.values(readings[join(folder, "real.edf")])) {
      expectClose(signals[6], original.eeg[6].slice(0, 10_000), { abs: 0.07 });
      expect(annotations.filter(([, , text]) => !text.startsWith("BAD"))).toHaveLength(61);
      expectClose(
        annotations.map(([onset]) => onset),
        original.markers.map((marker) => marker.timeSec),
        { abs: 2e-6 },
      );
    }
  });

  it("opens in mne-bids with its values and events, as BDF where EDF would clip", () => {
    const runs = readings[bidsRoot];
    const visit = runs["sub-P01_ses-01_task-emotion_run-1_eeg.edf"];
    expect(visit).toMatchObject({
      labels: EPOC_CHANNELS,
      mainsHz: 50,
      annotations: [
        [1, 2, "trial"],
        [4, 0, "'=note"],
        [5, 2, "trial"],
      ],
    });
    expectClose(
      visit.signals[3],
      indices(1280).map((index) => valueAt(3, index)),
      { abs: 1e-3 },
    );
    expect(runs["sub-P02_ses-01_task-emotion_run-1_eeg.bdf"].signals[0][600]).toBeCloseTo(1e6, 0);
  });
});

it.skipIf(!hasBidsValidator)("passes the BIDS validator", () => {
  const { issues, summary } = validateBids(bidsRoot);
  expect(issues.errors).toEqual([]);
  expect(summary.subjects).toEqual(expect.arrayContaining(["P01", "P02", "P03", "P04"]));
});
