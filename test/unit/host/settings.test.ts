import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { z } from "zod";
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

test("settings of version 1 open, and saving loses none of them", async () => {
  const fixture = join(projectRoot, "test/fixtures/stored/settings-v1.json");
  const home = scratchFolder();
  copyFileSync(fixture, join(home, "settings.json"));
  const { host, operator } = await startTestHost(home);
  await vi.waitFor(() => expect(operator.topics.app?.theme).toBe("dark"), 30_000);
  await operator.call("app.setTheme", "light");
  await host.close();
  const stored = JSON.parse(readFileSync(fixture, "utf8"));
  expect(JSON.parse(readFileSync(join(home, "settings.json"), "utf8"))).toMatchObject({
    ...stored,
    appearance: { theme: "light" },
  });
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
