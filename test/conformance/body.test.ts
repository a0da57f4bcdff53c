import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { openAnyRecording } from "../../electron/storage/open-recording.ts";
import { correlation, mean, median } from "../../shared/core/numbers.ts";
import { BodySignals } from "../../shared/signal/body/body-signals.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../support/outside.ts";

const ALL = { startSec: 0, endSec: Infinity };

async function signalsIn(path: string, kind: string) {
  const recording = await openAnyRecording(path);
  const signals = new BodySignals(recording.streams.filter((stream) => stream.kind === kind));
  for await (const event of recording.read()) if (event.kind === "samples") signals.push(event);
  await recording.close();
  return signals;
}

const shareMatched = (times, others, withinSec) =>
  mean(times.map((sec) => Number(others.some((other) => Math.abs(other - sec) <= withinSec))));

test.skipIf(!hasShared)(
  "finds the beats that cardiologists marked, and leaves the premature ones out of RMSSD",
  async () => {
    const lines = readFileSync(sharedPath("data/heart/ecg-beats.csv"), "utf8").trim().split("\n");
    const marked = lines.slice(1).map(Number.parseFloat);
    const signals = await signalsIn(sharedPath("data/heart/ecg.edf"), "ecg");
    expect(shareMatched(marked, signals.heart.beatsSec, 0.02)).toBeGreaterThanOrEqual(0.995);
    expect(shareMatched(signals.heart.beatsSec, marked, 0.02)).toBeGreaterThanOrEqual(0.995);
    expect(signals.heartWithin(ALL)).toMatchObject({
      heartRateBpm: expect.closeTo(76, 0),
      rmssdMs: expect.closeTo(25.6, 0),
    });
  },
);

describe.skipIf(!hasShared || !hasPython)("beside NeuroKit2", () => {
  const pulsePath = sharedPath("data/heart/ecg-and-pulse.edf");
  const count = Number(process.env.CIRCUMPLEX_SKIN_PEOPLE ?? 4);
  const skinPaths = Array.from({ length: count }, (_, at) =>
    sharedPath("data/stress-predict", `S${String(at + 2).padStart(2, "0")}`, "EDA.csv"),
  );
  let peer = { pulse: [], skin: [] };
  beforeAll(() => {
    peer = JSON.parse(runPython(join(import.meta.dirname, "python/neurokit_body.py"), pulsePath, ...skinPaths));
  });

  test("finds the same pulses", async () => {
    const { beatsSec } = (await signalsIn(pulsePath, "ppg")).heart;
    expect(shareMatched(peer.pulse, beatsSec, 0.005)).toBeGreaterThan(0.99);
    expect(shareMatched(beatsSec, peer.pulse, 0.005)).toBeGreaterThan(0.99);
  });

  test("finds the same skin level, and the same clear responses", async () => {
    const [ours, theirs, pairs, levelErrors] = [[], [], [], []];
    for (const [person, path] of skinPaths.entries()) {
      const signals = await signalsIn(path, "eda");
      const { level, responses } = peer.skin[person];
      levelErrors.push(Math.abs(signals.skinWithin(ALL).levelUs / level - 1));
      const own = signals.skin.responses.map(({ peakSec, amplitudeUs }) => [peakSec, amplitudeUs]);
      const partnerIn =
        (others) =>
        ([sec]) =>
          others.find(([other]) => Math.abs(other - sec) <= 1);
      const clear = (all) => all.filter(([, size]) => size >= 0.05);
      ours.push(...clear(own).map(partnerIn(responses)));
      theirs.push(...clear(responses).map(partnerIn(own)));
      pairs.push(
        ...clear(own).flatMap((each) => (partnerIn(responses)(each) ? [[each[1], partnerIn(responses)(each)[1]]] : [])),
      );
    }
    const found = (partners) => mean(partners.map((partner) => Number(partner !== undefined)));
    const agreement = correlation(
      pairs.map(([size]) => size),
      pairs.map(([, size]) => size),
    );
    expect(median(levelErrors)).toBeLessThan(0.01);
    expect(found(ours)).toBeGreaterThan(0.85);
    expect(found(theirs)).toBeGreaterThan(0.85);
    expect(agreement).toBeGreaterThan(0.8);
  });
});
