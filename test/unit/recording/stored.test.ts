// Files that released versions wrote. They are never made again: every later release must read them as they are.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { listCopies } from "../../../electron/storage/library/copies.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { listRecordings } from "../../../electron/storage/library/recordings.ts";
import { readAddedMarkers } from "../../../electron/storage/review/added-markers.ts";
import { projectRoot } from "../../support/outside.ts";
import {
  BODY_STREAMS,
  blockAt,
  eegStream,
  MOTION,
  markerAt,
  ORIGIN,
  readXdfFile,
  secondOf,
} from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const stored = (name: string) => join(projectRoot, "test/fixtures/stored", name);

it("a recording of version 1 opens whole", async () => {
  const eeg = eegStream(128, ["O1", "O2"]);
  const contact = {
    id: "contact",
    kind: "contact",
    rateHz: 2,
    channels: ["O1", "O2"].map((name) => ({ name, unit: "grade" })),
  } as const;
  const scales = { valence: [1, 10], arousal: [1, 10] };
  const { recording, events, warnings } = await readXdfFile(stored("recording-v1.xdf"));
  expect(recording).toMatchObject({
    origin: ORIGIN,
    streams: [eeg, MOTION, contact],
    startedAt: "2026-03-02T10:00:00.000Z",
  });
  expect(warnings).toEqual([]);
  expect(events).toEqual([
    { kind: "reconfigure", change: "reset", timeSec: 0, effectiveIndex: 0, data: { reason: "recording" } },
    blockAt(contact, 0, 2),
    blockAt(MOTION, 0, 32),
    blockAt(eeg, 0, 128),
    markerAt(0.25, "coughed", { uncertaintySec: 0.001, data: { note: true } }),
    markerAt(0, "trial", {
      durationSec: 1,
      data: { trial: 1, stimulus: "lake", labels: { valence: 7, arousal: 3 }, scales },
    }),
    { kind: "gap", streamId: "eeg", firstIndex: 128, timeSec: 1, lostSampleCount: 64, cause: "outage" },
    { ...blockAt(eeg, 192, 64), segment: 1 },
    {
      kind: "estimate",
      timeSec: 1,
      endIndex: 128,
      modelId: "example",
      targets: { valence: { task: "regression", value: 5.5, interval: [4, 7] } },
      withheld: null,
      unfamiliar: false,
      quality: { O1: "good", O2: "fair" },
    },
  ]);
});

it("a library of version 1 opens whole", async () => {
  const library = new Library(stored("library-v1"));
  const who = { study: "Example", code: "P001" };
  const consent = { formVersion: "1.2", date: "2026-03-02", record: true, train: true, share: false };
  await library.prepare();
  expect(await library.studies()).toEqual([
    {
      name: "Example",
      nextCode: "P003",
      withdrawalCount: 1,
      participants: [{ ...who, consent, exclusions: ["spiders"] }],
    },
  ]);
  const [recording] = await listRecordings(library);
  const sha256 = createHash("sha256").update(readFileSync(recording.path)).digest("hex");
  const summary = { durationSec: 2, lostShare: 0.25, trialCount: 1, simulated: true, sha256 };
  expect(recording).toMatchObject({ ...who, visit: 1, notes: "A made-up signal.", summary });
  expect(await readAddedMarkers(recording.path)).toEqual([
    { id: "a", label: "BAD_manual", timeSec: 0.5, durationSec: 0.25 },
  ]);
  expect(await listCopies(library.participantFolder(who))).toMatchObject([
    { kind: "export", path: "/exports/P001.edf" },
  ]);
});

it("a library of a later version is refused", async () => {
  const library = new Library(scratchFolder());
  writeFileSync(join(library.folder, "library.json"), '{ "version": 2 }');
  await expect(library.prepare()).rejects.toMatchObject({ code: "newer-version" });
  await expect(library.createStudy("New")).rejects.toMatchObject({ code: "newer-version" });
});

it("a recording of version 2 opens whole", async () => {
  const { recording, blocks, warnings } = await readXdfFile(stored("recording-v2.xdf"));
  expect(recording.streams).toEqual([eegStream(128, ["O1", "O2"]), ...BODY_STREAMS]);
  expect(warnings).toEqual([]);
  for (const stream of recording.streams)
    expect(blocks.filter(({ streamId }) => streamId === stream.id)).toEqual(secondOf(stream, 0));
});
