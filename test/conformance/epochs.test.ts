import { join } from "node:path";
import { expect, test } from "vitest";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { sliceBlock } from "../../shared/core/stream.ts";
import { cutEpochs } from "../../shared/study/epochs.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../support/outside.ts";
import { contentOf, recordingOf } from "../support/recording-files.ts";
import { expectClose } from "../support/reference.ts";

const REASONS = { NO_DATA: "outside-recording", TOO_SHORT: "outside-recording", BAD_gap: "gap" };

test.skipIf(!hasPython || !hasShared)("epochs of a real recording are MNE's, and so are the dropped ones", async () => {
  const path = sharedPath("data/epocx-taste/P04_green-tea.edf");
  const channels = ["AF3", "O1", "T8"];
  const content = await contentOf(await openRecording(path, { channels }));
  const { rateHz } = content.streams[0];
  const endSec = content.eeg[0].length / rateHz;
  const [gapStart, gapCount] = [1000, 20];
  const blocks = content.blocks
    .filter(({ streamId }) => streamId === "eeg")
    .flatMap((block) => {
      const within = (index: number) => Math.max(0, Math.min(block.sampleCount, index - block.firstIndex));
      return [
        sliceBlock(block, 0, within(gapStart)),
        sliceBlock(block, within(gapStart + gapCount), block.sampleCount),
      ];
    })
    .filter(({ sampleCount }) => sampleCount > 0);
  const recording = recordingOf([...content.streams], blocks);
  const nearGap = [-150, -103, -102, 5, 45, 46].map((offset) => (gapStart + offset) / rateHz);
  const timesSec = [0.1, 0.2, 1.234, 1.3, 256.5 / rateHz, ...nearGap, endSec - 0.81, endSec - 0.8, endSec - 0.1];
  const cases = [
    { fromSec: -0.2, toSec: 0.8 },
    { fromSec: -0.5, toSec: 1, baselineSec: [-0.3, -0.1] },
    { fromSec: -12.5 / rateHz, toSec: 62.5 / rateHz, baselineSec: null },
    { fromSec: 0.25, toSec: 0.5, baselineSec: null },
  ] as const;
  const asked = JSON.stringify({ channels, timesSec, gap: [gapStart, gapCount], cases });
  const wanted = JSON.parse(runPython(join(import.meta.dirname, "python/mne_epochs.py"), path, asked));
  expect(new Set(wanted[0].dropLog)).toEqual(new Set([null, ...Object.keys(REASONS)]));

  const events = timesSec.map((timeSec) => ({ timeSec }));
  for (const [index, options] of cases.entries()) {
    const epochs = await cutEpochs(recording, events, options);
    const reasons = events.map((one) => epochs.dropped.find(({ event }) => event === one)?.reason);
    expect(reasons).toEqual(wanted[index].dropLog.map((entry) => REASONS[entry]));
    expectClose(epochs.timesSec, wanted[index].timesSec, { abs: 1e-12 });
    expectClose(epochs.values, wanted[index].valuesUv, { abs: 1e-3 });
  }
});
