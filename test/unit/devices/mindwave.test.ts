import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { createSource } from "../../../electron/sources/index.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { MindWaveDecoder } from "../../../shared/devices/thinkgear/decoder.ts";
import { SerialLink } from "../../../shared/devices/thinkgear/link.ts";
import { ThinkGearParser } from "../../../shared/devices/thinkgear/parser.ts";
import { rowReadings } from "../../../shared/devices/thinkgear/readings.ts";
import { Collector, PATIENTLY, runSource } from "../../support/devices.ts";

function serialLink(pairing = {}) {
  const actions = [];
  const port = {
    setBaudRate: (rate) => actions.push(rate),
    write: (bytes) => actions.push(Buffer.from(bytes).toString("hex")),
  };
  return { actions, link: new SerialLink(port, pairing, 0) };
}

test("a raw row with under two bytes is skipped", () => {
  const packets = new ThinkGearParser().push(Buffer.from("aaaa0380010579aaaa0280007f", "hex"));
  expect([packets.length, packets.flat().flatMap(rowReadings)]).toEqual([2, []]);
});

test("a module heard as noise gets the other baud rate and no command, and the rate that works is kept", () => {
  const { actions, link } = serialLink();
  link.heard(0, [], 0.1);
  for (const nowSec of [1.6, 1.8, 3.2]) link.tick(nowSec);
  link.heard(10, [{ kind: "raw", count: 1 }], 3.3);
  link.tick(60);
  expect(actions).toEqual([115200, 57600]);
});

test("an idle dongle is asked to connect, at most every 4 s, and left alone while it scans", () => {
  const { actions, link } = serialLink();
  const script = [
    [0, "standby"],
    [1, "standby"],
    [5, "scanning"],
    [6, "not-found"],
    [11, "refused"],
    [20, "connected"],
  ];
  for (const [nowSec, state] of script) link.heard(1, [{ kind: "dongle", state }], nowSec);
  expect(actions).toEqual(["c2", "c2", "c1c2"]);
});

test("a dongle that has had a headset is asked for that one alone, also after the port is opened again", () => {
  const pairing = {};
  const [first, second] = [serialLink(pairing), serialLink(pairing)];
  const hear = (hex) =>
    first.link.heard(1, new ThinkGearParser().push(Buffer.from(hex, "hex")).flat().flatMap(rowReadings), 0);
  // Connected to 0x6251, then disconnected from it.
  for (const hex of ["aaaa04d00262517a", "aaaa04d202625178"]) hear(hex);
  for (const nowSec of [1.6, 1.8]) second.link.tick(nowSec);
  expect([first.actions, second.actions]).toEqual([["c06251"], [115200, "c1c06251"]]);
});

test.each([40, 250, 900])("%d samples missing between summaries are counted once", (lostCount) => {
  const seen = new Collector();
  const decoder = new MindWaveDecoder(seen);
  for (const index of indices(4096)) {
    if (index >= 1100 && index < 1100 + lostCount) continue;
    decoder.push([{ kind: "raw", count: 0 }, ...(index % 512 === 511 ? [{ kind: "summary" }] : [])], index / 512);
  }
  expect(seen.gaps().map((gap) => gap.lostSampleCount)).toEqual([lostCount]);
});

test("a module that sends only summaries is said to have no waveform", () => {
  const seen = new Collector();
  const decoder = new MindWaveDecoder(seen);
  for (const second of indices(4)) decoder.push([{ kind: "summary" }], second);
  decoder.tick(4);
  expect([seen.status.problem.code, seen.shapes]).toEqual(["no-waveform", []]);
});

test("ThinkGear Connector is asked for raw JSON, read across split lines, and found again after it closes", async () => {
  const requests = [];
  const lines = [
    '{"poorSignalLevel":200,"status":"scanning"}',
    '{"blinkStrength":55}',
    ...indices(600).map((count) => `{"rawEeg":${count}}`),
  ];
  const stream = Buffer.from(`\xaa\xaa\x04\x80\r${lines.join("\r")}\r`, "latin1");
  const server = createServer((socket) =>
    socket
      .on("error", () => {})
      .once("data", (request) => {
        requests.push(JSON.parse(request));
        socket.write(stream.subarray(0, 1001), () => socket.end(stream.subarray(1001)));
        if (requests.length === 2) server.close();
      }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const run = runSource(createSource(`mindwave:connector:${server.address().port}`));
  onTestFinished(run.close);
  await vi.waitFor(() => expect([run.count(), run.status.problem?.code]).toEqual([1200, "no-connector"]), PATIENTLY);
  expect(requests[0]).toEqual({ enableRawOutput: true, format: "Json" });
  expect(
    run
      .samples()
      .slice(0, 600)
      .map(({ row }) => row[0]),
  ).toEqual(indices(600).map((count) => count * 0.2197265625));
  expect(run.samples("contact")[0].row).toEqual([0]);
});
