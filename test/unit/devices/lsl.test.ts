import { expect, test } from "vitest";
import { LslDecoder } from "../../../electron/sources/lsl/decoder.ts";
import { eegDevices, liveStreams, signalDevices, signalsOf } from "../../../electron/sources/lsl/streams.ts";
import { signalsWithoutEeg } from "../../../shared/formats/xdf/foreign/signals.ts";
import { Collector } from "../../support/devices.ts";

const found = ({ name = "Headset", hostname = "booth-1", simulated = false } = {}) => ({
  hostname,
  xml: `<info><name>${name}</name><type>EEG</type><channel_count>2</channel_count><nominal_srate>128</nominal_srate>
    <channel_format>float32</channel_format><desc><acquisition><simulated>${simulated}</simulated></acquisition><channels>
    <channel><label>O1</label></channel><channel><label>O2</label></channel></channels></desc></info>`,
});

const signals = (options = {}) => signalsOf(liveStreams([found(options)]));

test("streams of one name on two computers are offered apart", () => {
  const streams = liveStreams([found(), found({ hostname: "booth-2" }), found({ name: "Other" })]);
  expect(eegDevices(streams).map(({ source }) => source)).toEqual([
    "lsl:Headset@booth-1",
    "lsl:Headset@booth-2",
    "lsl:Other",
  ]);
});

test("a stream that comes back simulated does not go on as the real one", () => {
  const decoder = new LslDecoder(signals(), new Collector(), 0);
  expect([decoder.fits(signals()), decoder.fits(signals({ simulated: true }))]).toEqual([true, false]);
});

test("a channel that holds only NaN is named, and the stream is not called sound", () => {
  const seen = new Collector();
  const decoder = new LslDecoder(signals(), seen, 0);
  decoder.push(
    { name: "Headset", type: "EEG", values: Float64Array.of(1, Number.NaN), timesSec: Float64Array.of(2) },
    2,
  );
  decoder.tick(2);
  expect(seen.status).toMatchObject({ state: "undecodable", problem: { problem: expect.stringContaining("O2") } });
});

test("a motion stream with only orientation gains its turning speed", () => {
  const labels = ["Q0", "Q1", "Q2", "Q3"].map((label) => `<channel><label>${label}</label></channel>`).join("");
  const xml = `<info><name>Headset-Motion</name><type>Motion</type><channel_count>4</channel_count>
    <nominal_srate>32</nominal_srate><channel_format>float32</channel_format><desc><channels>${labels}</channels></desc></info>`;
  const seen = new Collector();
  const decoder = new LslDecoder(signalsOf(liveStreams([found(), { hostname: "booth-1", xml }])), seen, 0);
  const timesSec = Float64Array.from({ length: 8 }, (_, at) => at / 32);
  const turns = [...timesSec].flatMap((timeSec) => [Math.cos(0.25 * timeSec), 0, 0, Math.sin(0.25 * timeSec)]);
  decoder.push({ name: "Headset-Motion", type: "Motion", values: Float64Array.from(turns), timesSec }, 0.25);
  decoder.flush();
  expect(seen.shapes[0].streams[1].channels.at(-1)).toEqual({ name: "gyroZ", unit: "rad/s" });
  expect(seen.blocks("motion").at(-1)?.values.at(-1)).toBeCloseTo(0.5, 2);
});

test("EmotivPRO's HardwareMarker and Markers channels give markers on their samples", () => {
  const labels = ["O1", "HardwareMarker", "Markers"]
    .map((label) => `<channel><label>${label}</label></channel>`)
    .join("");
  const xml = `<info><name>Pro</name><type>EEG</type><channel_count>3</channel_count><nominal_srate>128</nominal_srate>
    <channel_format>float32</channel_format><desc><channels>${labels}</channels></desc></info>`;
  const events = [];
  const sink = { announce() {}, report() {}, emit: (event) => events.push(event) };
  const decoder = new LslDecoder(signalsOf(liveStreams([{ hostname: "booth-1", xml }])), sink, 0);
  const timesSec = Float64Array.from({ length: 256 }, (_, at) => 10 + at / 128);
  const values = Float64Array.from(
    [...timesSec.keys()].flatMap((at) => [at, at >= 64 && at < 70 ? 1 : 0, at === 192 ? 22 : 0]),
  );
  decoder.push({ name: "Pro", type: "EEG", values, timesSec }, 12);
  decoder.flush();
  expect(events.filter(({ kind }) => kind === "marker")).toMatchObject([
    { label: "1", timeSec: expect.closeTo(10.5, 3) },
    { label: "22", timeSec: expect.closeTo(11.5, 3) },
  ]);
});

test.each([
  ["EDA", 4, "eda"],
  ["Force", 0, "other"],
])("a stream of %s at %d Hz is offered, and is a source without EEG", (type, rateHz, id) => {
  const xml = `<info><name>Sensor</name><type>${type}</type><channel_count>1</channel_count>
    <nominal_srate>${rateHz}</nominal_srate><channel_format>float32</channel_format></info>`;
  const streams = liveStreams([{ hostname: "booth-1", xml }, found()]);
  expect(signalDevices(streams).map(({ source }) => source)).toEqual(["lsl:Headset", "lsl:Sensor"]);
  const seen = new Collector();
  const decoder = new LslDecoder(signalsWithoutEeg(streams.slice(0, 1)), seen, 0);
  decoder.push({ name: "Sensor", type, values: Float64Array.of(5, 6), timesSec: Float64Array.of(1, 1.25) }, 1.25);
  decoder.tick(1.5);
  decoder.flush();
  expect(seen.samples(id).map(({ row }) => row[0])).toEqual([5, 6]);
  expect(seen.status.state).toBe("streaming");
});

test("a companion stream that starts late is named as not recorded", () => {
  const xml = `<info><name>Headset-Motion</name><type>Motion</type><channel_count>1</channel_count>
    <nominal_srate>32</nominal_srate><channel_format>float32</channel_format>
    <desc><channels><channel><label>AccX</label></channel></channels></desc></info>`;
  const seen = new Collector();
  const decoder = new LslDecoder(signals(), seen, 0);
  const warningsAt = (nowSec, streams) => {
    decoder.warnOfLate(signalsOf(liveStreams(streams)));
    decoder.push(
      { name: "Headset", type: "EEG", values: Float64Array.of(1, 2), timesSec: Float64Array.of(nowSec) },
      nowSec,
    );
    decoder.tick(nowSec);
    return seen.status.warnings;
  };
  expect(warningsAt(1, [found()])).toEqual([]);
  expect(warningsAt(2, [found(), { hostname: "booth-1", xml }])).toEqual([
    expect.stringMatching(/"Headset-Motion" started after the others and is not recorded/),
  ]);
});
