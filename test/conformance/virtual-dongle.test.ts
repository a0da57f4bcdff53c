import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { cliPath } from "../support/cli.ts";
import { Collector } from "../support/devices.ts";
import { hasShared, sharedPath } from "../support/outside.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";
import { EPOC_X_SCHEMES, hasVirtualDongle, virtualDongle } from "../support/virtual-dongle.ts";

/**
 * umockdev's preloaded library can deadlock between fork and exec, on a lock that another thread held. So a run that
 * hangs is killed, and made once more.
 */
const besideReceiver = (scheme, args) =>
  runBesideReceiver(scheme, args).catch((error) =>
    error.signal === "SIGKILL" ? runBesideReceiver(scheme, args) : Promise.reject(error),
  );

async function runBesideReceiver(scheme, args) {
  const folder = scratchFolder();
  const edf = readdirSync(sharedPath("data", "epocx-taste")).find((name) => name.endsWith(".edf"));
  const dongle = await virtualDongle(folder, sharedPath("data", "epocx-taste", edf), scheme, 30);
  const env = { ...process.env, CIRCUMPLEX_HOME: folder, CIRCUMPLEX_LIBLSL: "/no/such/liblsl.so" };
  const command = ["--signal=KILL", "60", dongle.wrap(process.execPath), cliPath, ...args, "--json"];
  const { stdout } = await promisify(execFile)("timeout", command, { env, cwd: folder });
  return { folder, rowsUv: dongle.rowsUv, result: JSON.parse(stdout) };
}

describe.skipIf(!hasShared || !hasVirtualDongle)("the real node-hid on a virtual receiver", () => {
  test("lists it", async () => {
    const { result } = await besideReceiver("epocx-serial", ["devices"]);
    expect(result.devices[0]).toMatchObject({ kind: "epoc", source: "epoc", description: "UD20200101000ABC" });
  });

  test.each(EPOC_X_SCHEMES)("records real EEG encrypted under %s, sample for sample", async (scheme) => {
    const { folder, rowsUv } = await besideReceiver(scheme, [
      "record",
      "--source",
      "epoc",
      "--out",
      "a.xdf",
      "--seconds",
      "3",
    ]);
    const recording = await openRecording(join(folder, "a.xdf"));
    const seen = new Collector();
    for await (const event of recording.read()) seen.emit(event);
    await recording.close();
    expect(recording.origin).toMatchObject({ model: "EPOC X", firmware: scheme === "epocx-serial" ? "0720" : "0740" });
    expect([seen.count() > 128, seen.count("motion") > 32, seen.count("contact") > 1]).toEqual([true, true, true]);
    // The tool drops the very first report if its first byte is a space. Half a count is 0.064 µV.
    const rows = seen.samples().map(({ row }) => row);
    const skipped = Math.abs(rows[0][0] - rowsUv[0][0]) < 0.065 ? 0 : 1;
    expectClose(rows, rowsUv.slice(skipped, skipped + rows.length), { abs: 0.065 });
  });
});
