// What `record` shares with the app's recording: outlets, the sleep block and consent.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fromBuffer } from "osc-min";
import { expect, onTestFinished, test, vi } from "vitest";
import { Library } from "../../../electron/storage/library/library.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { runCli } from "../../support/cli.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const PATIENT = { timeout: 60_000, interval: 20 };
const record = (out: string, flags: string[], env = {}) =>
  runCli(["record", "--source", "simulator", "--out", out, ...flags], env);

test("sends OSC as the settings ask, unless told not to", async () => {
  const socket = createSocket("udp4");
  onTestFinished(() => void socket.close());
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const heard = [];
  socket.on("message", (bytes) => heard.push(fromBuffer(bytes)));
  const home = scratchFolder();
  const osc = { enabled: true, host: "127.0.0.1", port: socket.address().port };
  writeFileSync(join(home, "settings.json"), JSON.stringify({ version: 1, osc }));
  const flags = ["--seconds", "14", "--speed", "max"];

  expect(await record(join(home, "a.xdf"), [...flags, "--no-outlets"], { CIRCUMPLEX_HOME: home })).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining("OSC"),
  });
  expect(heard).toEqual([]);

  const { code, stderr } = await record(join(home, "b.xdf"), flags, { CIRCUMPLEX_HOME: home });
  expect([code, stderr]).toEqual([0, expect.stringContaining(`OSC to 127.0.0.1:${osc.port}`)]);
  const estimates = (await readXdfFile(join(home, "b.xdf"))).events.filter(({ kind }) => kind === "estimate");
  const valid = heard.filter(({ address, args }) => address === "/circumplex/va" && args[2].value === 1);
  expect(valid.length).toBeGreaterThan(0);
  for (const { args } of valid) {
    // The starter model rates from 1 to 9, and OSC from −1 to 1.
    expect(args[0].value).toBeCloseTo((estimates[args[3].value - 1].targets.valence.value - 5) / 4, 5);
  }
});

test.runIf(process.platform === "linux")(
  "blocks sleep while it records, and ends when the participant takes back their consent",
  async () => {
    const home = scratchFolder();
    const [bin, calls] = [join(home, "bin"), join(home, "calls")];
    mkdirSync(bin);
    const standIn = `#!/bin/sh\necho "$1" > "${calls}"\ncat\necho released >> "${calls}"\n`;
    writeFileSync(join(bin, "systemd-inhibit"), standIn, { mode: 0o755 });
    const env = { PATH: bin + delimiter + process.env.PATH, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${home}/bus` };
    const library = new Library(join(home, "library"));
    const who = { study: "Pilot", code: "P001" };
    const consent = { formVersion: "1", date: "2026-03-02", record: true, train: true, share: false };
    await library.enrol({ ...who, consent });
    const out = join(library.participantFolder(who), "rest.xdf");

    const running = record(out, ["--seconds", "50"], env);
    await vi.waitUntil(() => existsSync(calls) && statSync(out, { throwIfNoEntry: false })?.size > 10_000, PATIENT);
    expect(readFileSync(calls, "utf8")).toBe("--what=idle:sleep\n");
    await library.changeConsent({ ...who, consent: { ...consent, record: false } });

    expect(await running).toMatchObject({ code: 1, stderr: expect.stringContaining("P001 no longer consents") });
    const { eegIndices, warnings } = await readXdfFile(out);
    expect([eegIndices, warnings]).toEqual([indices(eegIndices.length), []]);
    expect(eegIndices.length).toBeLessThan(128 * 30);
    await vi.waitFor(() => expect(readFileSync(calls, "utf8")).toContain("released"), PATIENT);
  },
);
