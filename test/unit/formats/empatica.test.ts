import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { exportBids } from "../../../electron/storage/export/bids.ts";
import { listInputs } from "../../../electron/storage/export/inputs.ts";
import { openAnyRecording } from "../../../electron/storage/open-recording.ts";
import { loadStudy, openStudyRecording } from "../../../electron/storage/studies/index.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { measureRecording } from "../../../shared/measures/measure-recording.ts";
import { E4_START, writeE4 } from "../../support/body-signals.ts";
import { readEvents } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const session = () => writeE4(join(scratchFolder(), "P1"));

async function read(path) {
  const recording = await openAnyRecording(path);
  return { ...recording, ...(await readEvents(recording).finally(() => recording.close())) };
}

async function measured(recording) {
  const question = { spans: [{ startSec: 0, endSec: 60 }], restSpans: [], cleaning: {}, checksConfounds: false };
  const { facts, arrays } = await measureRecording(recording, question).finally(() => recording.close());
  return Object.fromEntries(facts.variables.map(({ measure }, at) => [measure, arrays[0][at]]));
}

test("a session is one recording on one clock, from its folder or from any of its files", async () => {
  const folder = session();
  for (const path of [folder, join(folder, "IBI.csv")]) {
    const { streams, blocks, markers, startedAt } = await read(path);
    expect(streams.map(({ id, rateHz }) => `${id} ${rateHz}`)).toEqual([
      "eda 4",
      "ppg 64",
      "other 1",
      "heartbeats 0",
      "other-2 32",
    ]);
    expect(startedAt).toBe("2023-11-14T22:13:20.000Z");
    expect(blocks.find(({ streamId }) => streamId === "other").timeSec).toBe(10);
    expect(new Set(blocks.find(({ streamId }) => streamId === "other-2").values)).toEqual(new Set([0, -0.5, 1]));
    expect(markers).toMatchObject([{ label: "tag", timeSec: 12.5 }]);
  }
});

test("gives every heart and skin measure, and the same ones after an export to BIDS", async () => {
  const folder = session();
  const before = await measured(await openAnyRecording(folder));
  expect(before).toMatchObject({
    heart_rate: 72,
    skin_level: expect.closeTo(5, 1),
    skin_responses: expect.closeTo(2, 5),
  });
  expect(Object.keys(before)).toEqual([
    "heart_rate",
    "rmssd",
    "sdnn",
    "skin_level",
    "skin_responses",
    "skin_amplitude",
  ]);
  expect(await listInputs([folder])).toEqual([join(folder, "EDA.csv")]);
  const out = join(scratchFolder(), "bids");
  await exportBids({ format: "bids", inputs: [folder], folder: out }, () => {});
  const study = await loadStudy([out], { read: {}, cacheFolder: scratchFolder(), stated: { trialSec: 5 } });
  expect(await measured(await openStudyRecording(study.format, study.recordings[0]))).toEqual(before);
});

test.each([
  ["HR.csv", `${E4_START + 86_400}\n1\n70\n`, /"HR.csv" starts at another time/],
  ["BVP.csv", `${E4_START}\n0\n1\n`, /"BVP.csv" has no rate/],
  ["EDA.csv", `${E4_START}\n4\n1\nl.2\n`, /"l.2" on line 4/],
  ["IBI.csv", `${E4_START}, IBI\n5,0.8\n3,0.8\n`, /out of order/],
])("a faulty %s is refused with its cause", async (name, content, message) => {
  const folder = session();
  writeFileSync(join(folder, name), content);
  await expect(read(folder)).rejects.toThrow(message);
});

test("a damaged file is read or refused, and never crashes the reader", async () => {
  const folder = session();
  for (const name of ["BVP.csv", "ACC.csv"]) writeFileSync(join(folder, name), "");
  const edits = fc.array(fc.tuple(fc.nat(80), fc.nat(12), fc.stringMatching(/^[-\d.,e\n"x]{0,6}$/)), { maxLength: 3 });
  const property = fc.asyncProperty(
    fc.constantFrom("EDA.csv", "HR.csv", "IBI.csv", "tags.csv"),
    edits,
    async (name, changes) => {
      const sound = readFileSync(join(folder, name), "utf8");
      writeFileSync(
        join(folder, name),
        changes.reduce((text, [at, count, put]) => text.slice(0, at) + put + text.slice(at + count), sound),
      );
      const outcome = await read(folder).catch((error) => error);
      writeFileSync(join(folder, name), sound);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(UserError);
      else expect(outcome.blocks.every(({ timeSec }) => Number.isFinite(timeSec))).toBe(true);
    },
  );
  await fc.assert(property, { numRuns: 80 });
});
