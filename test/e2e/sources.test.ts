import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { cliJson } from "../support/cli.ts";
import { CREDENTIALS, makeCertificates, startCortex } from "../support/cortex-server.ts";
import { PATIENTLY } from "../support/devices.ts";
import { hasLiblsl, loopbackLsl, lslPeer } from "../support/lsl.ts";
import { hasProgram, hasShared, sharedJson, sharedPath } from "../support/outside.ts";
import { pseudoTerminal } from "../support/pseudo-terminal.ts";
import { readXdfFile } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";

const ZERO_SAMPLES = Buffer.from("aaaa04800200007d".repeat(51), "hex");

describe.skipIf(!hasElectron)("choosing a source in the app", () => {
  let app: App;
  let home: string;
  let cortexServer: Awaited<ReturnType<typeof startCortex>> | undefined;
  const press = (name: string | RegExp) => app.page.getByRole("button", { name }).click();
  const statusShows = (text: string | RegExp) => app.page.getByRole("contentinfo").getByText(text).first().waitFor();

  beforeAll(async () => {
    home = scratchFolder();
    cortexServer = hasProgram("openssl") ? await startCortex(makeCertificates(scratchFolder())) : undefined;
    writeFileSync(join(home, "settings.json"), JSON.stringify({ version: 1, cortex: { port: cortexServer?.port } }));
    Object.assign(process.env, await loopbackLsl(scratchFolder()));
    app = await launchApp({ home });
  });
  afterEach(() => press("Change source"));
  afterAll(async () => {
    await app.close();
    cortexServer?.close();
  });

  test("the simulator is one click away, and can be steered off the air and back", async () => {
    await app.page.getByText("No receiver").waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await press("Start simulator");
    await statusShows("Streaming");
    await press("Steer simulator");
    await app.page.getByText("Headset off").click();
    await app.page.getByText("The headset has stopped sending.").first().waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByText("Sending", { exact: true }).click();
    await app.page.keyboard.press("Escape");
    await statusShows("Streaming");
  });

  test("a file that states no rate is replayed, and imported, at the one that the operator gives", async () => {
    const path = join(scratchFolder(), "unstated.csv");
    const rows = indices(2560).map((row) => EPOC_CHANNELS.map((_, channel) => 4200 + 20 * Math.sin(row + channel)));
    writeFileSync(path, [EPOC_CHANNELS, ...rows].join("\n"));
    await app.answerFileDialog(path);
    async function describeAfter(button: string) {
      await press(button);
      await app.page.getByLabel("Sample rate").first().fill("256");
      await app.page.getByRole("dialog").getByRole("button", { name: "Open" }).click();
    }
    await app.open("Library");
    await describeAfter("Give a rate or unit, and import");
    await app.page.getByText("Imported 1 recording").first().waitFor();
    expect((await cliJson(["info", join(home, "library/Unfiled/unstated.xdf")])).eeg.rateHz).toBe(256);
    await app.open("Live");
    await app.page.getByText("Set the file's rate or unit first").click();
    await describeAfter("Replay a file");
    await statusShows(/25\d(\.\d+)? Hz/);
  });

  test.skipIf(!hasShared || !hasProgram("socat"))(
    "a MindWave capture on a serial port is recorded with no sample lost",
    async () => {
      const { rawSamples, rawSum } = sharedJson("vectors", "thinkgear.json").summary;
      const capture = readFileSync(sharedPath("vectors", "thinkgear-capture.bin"));
      const path = join(scratchFolder(), "tty");
      const terminal = await pseudoTerminal(path);
      onTestFinished(terminal.unplug);
      await press("Choose a port");
      await app.page.getByLabel("Another port").fill(path);
      await press("Open port");
      await terminal.handshake();
      // Record needs a signal. Zeros open the source, and leave the sum of the samples as it is.
      const zeros = setInterval(() => terminal.sendAtOnce(ZERO_SAMPLES), 100);
      onTestFinished(() => clearInterval(zeros));
      await statusShows("Streaming");
      await press(/^Record/);
      await app.page.getByRole("button", { name: /^Stop/ }).waitFor();
      clearInterval(zeros);
      await app.page.getByText("The headset has stopped sending.").first().waitFor();
      await Promise.all([terminal.send(capture), statusShows("Streaming")]);
      await app.page.getByText("The headset has stopped sending.").first().waitFor();
      await press(/^Stop/);
      await app.page.getByRole("button", { name: /^Record/ }).waitFor();
      const file = readdirSync(home, { recursive: true, encoding: "utf8" }).find((name) => name.endsWith(".xdf"));
      const { eeg } = await cliJson(["info", join(home, file)]);
      expect(eeg).toMatchObject({ channels: ["Fp1"], rateHz: 512 });
      expect(eeg.meanUv[0]).toBeCloseTo((0.2197265625 * rawSum) / eeg.sampleCount, 3);
      const samples = (await readXdfFile(join(home, file))).blocks.filter(({ streamId }) => streamId === "eeg");
      const values = samples.flatMap(({ values }) => [...values]);
      expect(values.length - values.findIndex((value) => value !== 0)).toBe(rawSamples);
    },
  );

  test.skipIf(!hasLiblsl)("an LSL stream is found and opened", async () => {
    const sender = lslPeer("emotivpro", "Amplifier");
    onTestFinished(sender.kill);
    await vi.waitFor(() => expect(sender.said).toContain("ready"), PATIENTLY);
    await press("Find streams");
    await press("Connect to Amplifier");
    await app.page.getByRole("radio", { name: "Fit" }).waitFor({ state: "attached" });
    sender.tell("send");
    await statusShows(/128 Hz/);
  });

  test.skipIf(!hasProgram("openssl"))(
    "Cortex is set up in Settings, and its certificate is confirmed once",
    async () => {
      await press("Set up in Settings");
      await app.page.getByLabel("Client ID").fill(CREDENTIALS.clientId);
      await app.page.getByLabel("Client secret").fill(CREDENTIALS.clientSecret);
      await press("Save credentials");
      await app.page.getByRole("button", { name: "Forget the secret" }).waitFor();
      await app.open("Live");
      await press("Connect through Cortex");
      await press("Trust this certificate");
      expect(cortexServer.calls).toEqual([]);
      await press(/^Trust$/);
      await vi.waitFor(() => expect(cortexServer.countOf("subscribe")).toBe(1), PATIENTLY);
      expect(app.pageErrors).toEqual([]);
    },
  );
});
