import { Socket } from "node:dgram";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { placementSchema } from "../../../electron/desktop/placement.ts";
import { saveModel } from "../../../electron/storage/models.ts";
import { Settings } from "../../../electron/storage/settings.ts";
import settingsKills from "../../soak/cases/settings-kills.ts";
import { startTestHost } from "../../support/host.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const schema = z.object({ size: z.number().default(1), name: z.string().default("none") });

function homeWith(text: string) {
  const home = scratchFolder();
  writeFileSync(join(home, "settings.json"), text);
  return home;
}

test("every value in settings of version 1 is read back, and saving loses none of them", async () => {
  const fixtures = join(projectRoot, "test/fixtures/stored");
  const text = readFileSync(join(fixtures, "settings-v1.json"), "utf8");
  const { version, window, ...stored } = JSON.parse(text);
  const home = homeWith(text);
  await saveModel(join(home, "models"), readFileSync(join(fixtures, "model-v1.json"), "utf8"));
  // The fixture switches OSC on, and nothing may be sent to a port that is not the test's.
  const sending = vi.spyOn(Socket.prototype, "send").mockImplementation(() => {});
  const sections = vi.spyOn(Settings.prototype, "section");
  onTestFinished(() => void vi.restoreAllMocks());
  const { host, operator } = await startTestHost(home);
  const read = sections.mock.calls.map(([name], at) => [name, sections.mock.results[at].value.get()]);
  expect(Object.fromEntries(read)).toMatchObject(stored);
  expect(host.context.settings.section("window", placementSchema).get()).toEqual(window);
  await vi.waitFor(() => {
    expect(operator.topics).toMatchObject({
      app: stored.appearance,
      presentation: stored.presentation,
      recording: stored.recording,
      library: { folder: resolve(stored.library.folder) },
      live: { model: { id: stored.models.liveId } },
      integrations: { lsl: { libraryName: "liblsl.so" }, cortex: { caName: "rootCA.pem" } },
    });
    expect(sending.mock.calls[0].slice(1, 3)).toEqual([9123, "localhost"]);
  }, 30_000);
  await operator.call("app.setTheme", "light");
  await host.close();
  const saved = JSON.parse(readFileSync(join(home, "settings.json"), "utf8"));
  expect(saved).toEqual({ version, window, ...stored, appearance: { theme: "light" } });
});

test("a value that does not fit gives way to its default, and its neighbours stand", async () => {
  const settings = await Settings.open(homeWith('\uFEFF{"version":1,"part":{"size":"big","name":"kept"}}'));
  expect(settings.section("part", schema).get()).toEqual({ size: 1, name: "kept" });
});

test("unreadable settings are set aside, not overwritten", async () => {
  const home = homeWith('{"version":1,"par');
  const settings = await Settings.open(home);
  await settings.section("part", schema).update({ size: 2 });
  expect(settings.problem?.code).toBe("bad-settings");
  const kept = readdirSync(home).find((name) => name.includes("unreadable")) as string;
  expect(readFileSync(join(home, kept), "utf8")).toBe('{"version":1,"par');
});

test("settings of a newer release are refused", async () => {
  await expect(Settings.open(homeWith('{"version":2}'))).rejects.toMatchObject({ code: "newer-version" });
});

test("a kill while saving leaves whole settings", async () => {
  expect(await settingsKills("quick")).toMatch(/^3 kills/);
});
