import { expect, test } from "vitest";
import { LslDecoder } from "../../../electron/sources/lsl/decoder.ts";
import { eegDevices, liveStreams, signalsOf } from "../../../electron/sources/lsl/streams.ts";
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
  decoder.push({ name: "Headset", values: Float64Array.of(1, Number.NaN), timesSec: Float64Array.of(2) }, 2);
  decoder.tick(2);
  expect(seen.status).toMatchObject({ state: "undecodable", problem: { problem: expect.stringContaining("O2") } });
});
