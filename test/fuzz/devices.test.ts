import fc from "fast-check";
import { expect, test } from "vitest";
import { concatBytes } from "../../shared/core/bytes.ts";
import { indices, sum } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { parseFeatureReport } from "../../shared/devices/emotiv/feature-report.ts";
import { SCHEME_NAMES } from "../../shared/devices/emotiv/schemes.ts";
import { MindWaveDecoder } from "../../shared/devices/thinkgear/decoder.ts";
import { ThinkGearParser } from "../../shared/devices/thinkgear/parser.ts";
import { ConnectorParser, rowReadings } from "../../shared/devices/thinkgear/readings.ts";
import { Collector, connectedDecoder, countingHeadset, spelledIndex } from "../support/devices.ts";

const numRuns = Number(process.env.CIRCUMPLEX_FUZZ_RUNS ?? 60);
const randomBytes = (random, count) => Uint8Array.from({ length: count }, () => random.integer(256));
const framed = (payload) => Uint8Array.of(0xaa, 0xaa, payload.length, ...payload, ~sum(payload) & 0xff);

/** Indices follow on with every hole declared, times rise, and every number is finite. */
function expectSound(seen) {
  const next = {};
  for (const event of seen.events.filter(({ streamId }) => streamId)) {
    const { index = 0, timeSec = Number.NEGATIVE_INFINITY } = next[event.streamId] ?? {};
    const count = event.sampleCount ?? event.lostSampleCount;
    const finite = [event.timeSec, event.periodSec ?? 0, ...(event.values ?? [])].every(Number.isFinite);
    const sound = finite && Number.isInteger(count) && count > 0 && event.firstIndex === index;
    if (!sound || (event.kind === "samples" && !(event.timeSec > timeSec)))
      expect.fail(JSON.stringify({ event, index, timeSec }));
    next[event.streamId] = { index: index + count, timeSec: event.kind === "samples" ? event.timeSec : timeSec };
  }
}

test("random HID reads, serials and feature reports give no signal", () => {
  const givesNothing = (serial, feature, seed) => {
    const { seen, decoder } = connectedDecoder(parseFeatureReport(feature), serial);
    const random = new Random(seed);
    for (const at of indices(100))
      decoder.push(randomBytes(random, random.integer(4) ? 32 : random.integer(100)), at / 16);
    decoder.tick(99 / 16);
    decoder.flush();
    expect([seen.shapes, seen.events]).toEqual([[], []]);
  };
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), fc.uint8Array({ maxLength: 40, size: "max" }), fc.nat(), givesNothing),
    { numRuns },
  );
});

test("reports that are dropped, repeated, cut or replaced by noise never put a sample in the wrong place", () => {
  // The packed layouts have no type byte, so one noise report whose counter fits cannot be told from a sample.
  const wordSchemes = SCHEME_NAMES.filter((name) => /epocx|16/.test(name));
  const staysTrue = (scheme, eegRateHz, seed, faultPercent) => {
    const { headset, report } = countingHeadset({ scheme, eegRateHz });
    const { seen, decoder } = connectedDecoder(headset);
    const random = new Random(seed);
    let intactCount = 0;
    for (const index of indices(700)) {
      const good = report(index);
      const faults = [[], [good, good], [good.subarray(0, random.integer(32))], [randomBytes(random, 32)]];
      const reads = index > 50 && random.integer(100) < faultPercent ? faults[random.integer(4)] : [good];
      for (const read of reads) decoder.push(read, index / eegRateHz);
      intactCount += Number(reads[0] === good);
    }
    decoder.flush();
    expectSound(seen);
    expect(seen.samples().filter(({ index, row }) => index !== spelledIndex(row))).toEqual([]);
    expect(seen.count()).toBeGreaterThan(0.9 * intactCount);
  };
  fc.assert(fc.property(fc.constantFrom(...wordSchemes), fc.constantFrom(128, 256), fc.nat(), fc.nat(15), staysTrue), {
    numRuns,
  });
});

test("ThinkGear packets survive junk between them and any splitting", () => {
  // Junk with a sync pair of its own may pass its checksum by chance, once in 256.
  const junk = fc
    .uint8Array({ maxLength: 20 })
    .map((bytes) => bytes.filter((byte, at) => byte !== 0xaa || bytes[at + 1] !== 0xaa));
  const keepsAll = (items, size) => {
    const bytes = concatBytes(
      items.flatMap(([count, after]) => [framed([0x80, 2, (count >> 8) & 0xff, count & 0xff]), after]),
    );
    const parser = new ThinkGearParser();
    const packets = indices(Math.ceil(bytes.length / size)).flatMap((at) =>
      parser.push(bytes.subarray(at * size, (at + 1) * size)),
    );
    expect(packets.flat().flatMap(rowReadings)).toEqual(items.map(([count]) => ({ kind: "raw", count })));
  };
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.integer({ min: -32768, max: 32767 }), junk)),
      fc.integer({ min: 1, max: 50 }),
      keepsAll,
    ),
    { numRuns: 5 * numRuns },
  );
});

test("any ThinkGear payloads or Connector lines, at any pace, give a sound stream", () => {
  const code = fc.oneof(fc.constantFrom(0x02, 0x55, 0x80, 0x83, 0xaa, 0xd4, 0, 1), fc.nat(255));
  const line = fc.oneof(
    fc.string(),
    fc.json(),
    fc
      .record({ rawEeg: fc.jsonValue(), poorSignalLevel: fc.jsonValue(), eegPower: fc.jsonValue() })
      .map(JSON.stringify),
  );
  const read = fc.record({
    payload: fc.array(code, { maxLength: 30 }),
    line,
    rawCount: fc.nat(400),
    pauseMs: fc.nat(2000),
  });
  const staysSound = (reads) => {
    const seen = new Collector();
    const [decoder, serial, connector] = [new MindWaveDecoder(seen), new ThinkGearParser(), new ConnectorParser()];
    let nowSec = 0;
    for (const { payload, line, rawCount, pauseMs } of reads) {
      nowSec += pauseMs / 1000;
      decoder.tick(nowSec);
      decoder.push(serial.push(framed(payload)).flat().flatMap(rowReadings), nowSec);
      decoder.push(connector.push(`${line}\r${'{"rawEeg":1}\r'.repeat(rawCount)}`), nowSec);
    }
    decoder.flush();
    expectSound(seen);
    expect(seen.count()).toBeGreaterThanOrEqual(sum(reads.map(({ rawCount }) => rawCount)));
  };
  fc.assert(fc.property(fc.array(read), staysSound), { numRuns });
});

test("a Connector line without end is forgotten, and reading goes on after it", () => {
  const parser = new ConnectorParser();
  for (const _ of indices(100)) parser.push("{".repeat(100_000));
  expect(parser.push('\r{"rawEeg":7}\r')).toEqual([{ kind: "raw", count: 7 }]);
});
