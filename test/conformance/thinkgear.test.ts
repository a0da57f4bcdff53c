import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SerialPort } from "serialport";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nowSec } from "../../electron/platform/clock.ts";
import { createSource } from "../../electron/sources/index.ts";
import { indices, sum } from "../../shared/core/numbers.ts";
import { ThinkGearParser } from "../../shared/devices/thinkgear/parser.ts";
import { rowReadings } from "../../shared/devices/thinkgear/readings.ts";
import { PATIENTLY, runSource } from "../support/devices.ts";
import { hasProgram, hasShared, sharedJson, sharedPath } from "../support/outside.ts";
import { pseudoTerminal } from "../support/pseudo-terminal.ts";
import { scratchFolder } from "../support/scratch.ts";

const capture = () => readFileSync(sharedPath("vectors", "thinkgear-capture.bin"));
const expected = () => sharedJson("vectors", "thinkgear.json");
const rawOf = (packets) =>
  packets
    .flat()
    .flatMap(rowReadings)
    .flatMap((reading) => (reading.kind === "raw" ? [reading.count] : []));

describe.skipIf(!hasShared)("a real MindWave capture", () => {
  test("parses to its published packets, samples and band powers", () => {
    const { summary, first1024Raw, summaryPackets } = expected();
    const packets = new ThinkGearParser().push(capture());
    const raw = rawOf(packets);
    expect([packets.length, raw.length, sum(raw)]).toEqual([summary.validPackets, summary.rawSamples, summary.rawSum]);
    expect(raw.slice(0, 1024)).toEqual(first1024Raw);
    const summaries = packets
      .filter((rows) => rows.length > 1)
      .map(([signal, powers, attention, meditation]) => ({
        poorSignal: rowReadings(signal)[0].level,
        bands: indices(8).map((band) => Buffer.from(powers.value).readUIntBE(3 * band, 3)),
        attention: attention.value[0],
        meditation: meditation.value[0],
      }));
    expect(summaryPackets).toMatchObject(summaries);
  });

  test("unknown codes, false starts and bad checksums are passed over, whole or byte by byte", () => {
    for (const { name, hex, expect: want } of expected().cases) {
      const bytes = Buffer.from(hex, "hex");
      const parser = new ThinkGearParser();
      for (const packets of [
        new ThinkGearParser().push(bytes),
        [...bytes].flatMap((byte) => parser.push(Uint8Array.of(byte))),
      ]) {
        expect({ validPackets: packets.length, raw: rawOf(packets) }, name).toEqual(want);
      }
    }
  });

  describe.skipIf(!hasProgram("socat"))("through a pseudo-terminal and the real serialport", () => {
    async function plugIn(path) {
      const terminal = await pseudoTerminal(path);
      onTestFinished(terminal.unplug);
      await terminal.handshake();
      expect(terminal.received.slice(0, 2)).toEqual([0xc1, 0xc2]);
      return terminal;
    }

    test("a port that stays mute is opened again, as a Bluetooth link needs", async () => {
      const path = join(scratchFolder(), "tty");
      onTestFinished((await pseudoTerminal(path)).unplug);
      const opening = vi.spyOn(SerialPort.prototype, "open");
      onTestFinished(() => opening.mockRestore());
      let skippedSec = 0;
      const run = runSource(createSource(`mindwave:${path}`), () => nowSec() + skippedSec);
      onTestFinished(run.close);
      await vi.waitFor(() => expect(run.status?.state).toBe("headset-off"), PATIENTLY);
      skippedSec = 10;
      await vi.waitFor(() => expect(opening).toHaveBeenCalledTimes(2), PATIENTLY);
    });

    test("loses no sample, grades contact by the poor-signal value, and reconnects after unplugging", async () => {
      const { summary, microvoltsPerCount } = expected();
      const path = join(scratchFolder(), "tty");
      const run = runSource(createSource(`mindwave:${path}`));
      onTestFinished(run.close);
      await vi.waitFor(() => expect(run.status?.state).toBe("no-receiver"), PATIENTLY);
      const terminal = await plugIn(path);
      await terminal.send(capture());
      await vi.waitFor(() => expect(run.count()).toBe(summary.rawSamples), PATIENTLY);
      const counts = run
        .blocks()
        .flatMap(({ values }) => [...values].map((value) => Math.round(value / microvoltsPerCount)));
      expect(counts.join() === rawOf(new ThinkGearParser().push(capture())).join()).toBe(true);
      expect(new Set(run.samples("contact").map(({ row }) => row[0]))).toEqual(new Set([0, 1, 4]));
      expect(run.shapes[0].origin.lossIsEstimated).toBe(true);

      await terminal.unplug();
      await vi.waitFor(() => expect(run.status.state).toBe("no-receiver"), PATIENTLY);
      await (await plugIn(path)).send(capture().subarray(0, 4096));
      await vi.waitFor(() => expect(run.count()).toBe(summary.rawSamples + 512), PATIENTLY);
      expect(run.gaps().at(-1).cause).toBe("outage");
    });
  });
});
