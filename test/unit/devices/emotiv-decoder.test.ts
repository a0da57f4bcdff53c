import { expect, test } from "vitest";
import { concatBytes } from "../../../shared/core/bytes.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { SCHEME_NAMES, SCHEMES } from "../../../shared/devices/emotiv/schemes.ts";
import { connectedDecoder, countingHeadset, spelledIndex } from "../../support/devices.ts";
import { expectClose } from "../../support/reference.ts";

const spelled = (seen) => seen.samples().map(({ row }) => spelledIndex(row));
const noise = (random) => Uint8Array.from({ length: 32 }, () => random.integer(256));

function send(decoder, report, start, end, rateHz = 128, offsetSec = 0) {
  for (let index = start; index < end; index++) decoder.push(report(index), offsetSec + index / rateHz);
}

test.each(SCHEME_NAMES)("the key of %s is found without asking the user", (scheme) => {
  const { headset, report } = countingHeadset({ scheme });
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, report, 0, 400);
  expect(seen.shapes).toMatchObject([{ origin: { model: SCHEMES[scheme].model, firmware: "0740", simulated: false } }]);
  expect([spelled(seen), seen.gaps()]).toEqual([indices(400), []]);
  expect(seen.samples("contact").at(-1).row).toEqual(Array(14).fill(4));
});

test.each([128, 256])("%d Hz is found from the counter when there is no feature report", (eegRateHz) => {
  const { seen, decoder } = connectedDecoder(undefined);
  send(decoder, countingHeadset({ scheme: "epocx-serial", eegRateHz }).report, 0, 400, eegRateHz);
  expect(seen.shapes.map(({ streams }) => streams[0].rateHz)).toEqual([eegRateHz]);
  expect(spelled(seen)).toEqual(indices(400));
});

test("a receiver that states 256 Hz while 128 Hz arrives is not believed, with a warning", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder({ ...headset, settings: { ...headset.settings, eegRateHz: 256 } });
  send(decoder, report, 0, 256);
  decoder.tick(2);
  expect(seen.shapes.map(({ streams }) => streams[0].rateHz)).toEqual([128]);
  expect(seen.status.warnings.join()).toMatch(/states 256 Hz.*sends 128 Hz/);
});

test("samples that arrive far below the nominal rate draw a warning within 5 s", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, report, 0, 450, 90);
  decoder.tick(5);
  expect(seen.status.warnings.join()).toMatch(/about 90 Hz, not 128 Hz/);
  expect(seen.gaps()).toEqual([]);
});

test("reports under an unknown key give no signal, name the firmware and offer another source", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder({ ...headset, firmware: "0752" });
  send(decoder, report, 0, 512);
  decoder.tick(4);
  expect([seen.shapes, seen.events, seen.status.state]).toEqual([[], [], "undecodable"]);
  expect(seen.status.problem.problem).toMatch(/cannot decode this headset \(firmware 0752\)/);
  expect(seen.status.problem.remedy).toMatch(/Cortex/);
});

test("a stale feature report costs no sample once it has been read again", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder({ ...headset, headsetId: "00000000" });
  send(decoder, report, 0, 100);
  expect(decoder.wantsFeatureReport).toBe(true);
  decoder.describeHeadset(headset);
  expect([spelled(seen), decoder.wantsFeatureReport]).toEqual([indices(100), false]);
});

test.each(["epocx-sha256", "epoc-a"])("noise in the middle of a %s stream never reaches the output", (scheme) => {
  const { headset, report } = countingHeadset({ scheme });
  const { seen, decoder } = connectedDecoder(headset);
  const random = new Random(3);
  send(decoder, report, 0, 300);
  send(decoder, () => noise(random), 300, 900);
  decoder.tick(900 / 128);
  expect(seen.status.state).toBe("undecodable");
  send(decoder, report, 900, 1200);
  decoder.flush();
  expect(spelled(seen)).toEqual([...indices(300), ...indices(300).map((at) => 900 + at)]);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 300, lostSampleCount: 600 }]);
});

test("a repeated report is dropped and counted, not taken for a second of loss", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, report, 0, 100);
  send(decoder, report, 99, 200);
  decoder.tick(200 / 128);
  expect([spelled(seen), seen.gaps(), seen.status.repeatedPacketCount]).toEqual([indices(200), [], 1]);
});

test("reads with a report id in front, or with several reports, are understood", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, (index) => concatBytes([Uint8Array.of(0), report(index)]), 0, 100);
  for (let index = 100; index < 2000; index += 2)
    decoder.push(concatBytes([report(index), report(index + 1)]), index / 128);
  expect(indices(2000).some((index) => index >= 100 && index % 2 === 0 && report(index)[0] === 0)).toBe(true);
  expect(spelled(seen)).toEqual(indices(2000));
});

test("silence is 'headset off' before any data and 'signal lost' after, within 2 s", () => {
  const { headset, report } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  decoder.tick(1.5);
  send(decoder, report, 0, 128, 128, 2);
  decoder.tick(3);
  decoder.tick(4.5);
  expect(seen.statuses.map(({ state }) => state)).toEqual(["headset-off", "streaming", "signal-lost"]);
});

test("a restart of the headset is a gap measured by the clock, and its swing is marked", () => {
  const { headset, report, encoder } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, report, 0, 200);
  decoder.tick(4);
  decoder.push(encoder.eeg(0, Array(14).fill(32768 / 7.8)), 5);
  send(decoder, report, 1, 200, 128, 5);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 200, lostSampleCount: 440, cause: "restart" }]);
  expect(seen.markers).toMatchObject([{ label: "BAD_headset_start", timeSec: expect.closeTo(5, 3) }]);
});

test("a headset that comes back at another rate is announced anew", () => {
  const { headset, report } = countingHeadset({ scheme: "epocx-serial", eegRateHz: 256 });
  const { seen, decoder } = connectedDecoder(headset);
  send(decoder, report, 0, 256, 256);
  decoder.tick(3);
  send(decoder, countingHeadset({ scheme: "epocx-serial" }).report, 0, 256, 128, 4);
  expect(seen.shapes.map(({ streams }) => streams[0].rateHz)).toEqual([256, 128]);
});

test("fourteen-bit words are scaled to the same microvolts", () => {
  const { headset, encoder } = countingHeadset();
  const { seen, decoder } = connectedDecoder({ ...headset, settings: { ...headset.settings, eegBitCount: 14 } });
  send(decoder, (index) => encoder.eeg(index, Array(14).fill(8190 / 7.8)), 0, 64);
  expect(seen.samples()[0].row[0]).toBe(4200);
});

test("motion is a stream of its own, with turning speed derived even where the quaternion flips sign", () => {
  const { headset, report, encoder } = countingHeadset();
  const { seen, decoder } = connectedDecoder(headset);
  for (const index of indices(1024)) {
    const halfTurn = (1.5 * index) / 128 / 2;
    const [c, s] = [Math.cos(halfTurn), Math.sin(halfTurn)];
    decoder.push(report(index), index / 128);
    // Tilted by 60° about x, and turning about the sensor's own z.
    const orientation = [0.866 * c, 0.5 * c, -0.5 * s, 0.866 * s];
    if (index % 4 === 0) decoder.push(encoder.motion(index / 4, orientation, [0, 0.5, -1]), index / 128);
  }
  expect([seen.shapes[0].streams[1].rateHz, seen.count("motion"), seen.count()]).toEqual([32, 256, 1024]);
  // Near q0 = 0 the headset's rounding of the other three parts blurs the orientation.
  const sharp = seen
    .samples("motion")
    .slice(1)
    .filter(({ row }) => row[6] > 0.15);
  expectClose(
    sharp.map(({ row }) => row.slice(0, 6)),
    sharp.map(() => [0, 0.5, -1, 0, 0, 1.5]),
    { abs: 0.04 },
  );
  const speeds = seen
    .samples("motion")
    .slice(1)
    .map(({ row }) => Math.hypot(...row.slice(3, 6)));
  expect(Math.max(...speeds)).toBeLessThan(2.2);
});
