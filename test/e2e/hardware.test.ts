import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { scratchFolder } from "../support/scratch.ts";

test.skipIf(!hasElectron)("the hardware check can be stopped, ends with its source, and saves its report", async () => {
  const home = scratchFolder();
  writeFileSync(join(home, "settings.json"), JSON.stringify({ version: 1, delays: { displayDelaySec: 0.042 } }));
  const path = join(home, "short.csv");
  const rows = indices(10 * 128).map((row) => [
    row / 128,
    ...EPOC_CHANNELS.map((_, at) => 4200 + 20 * Math.sin(row + at)),
  ]);
  writeFileSync(path, [["timeSec", ...EPOC_CHANNELS], ...rows].join("\n"));
  const app = await launchApp({ home });
  onTestFinished(() => app.close());
  const { page } = app;
  const press = (name: string | RegExp) => page.getByRole("button", { name }).click();
  await press("Start simulator");
  await press("Check hardware…");
  await page.getByText("a display delay of 42 ms").waitFor();
  expect(await axeViolations(page)).toEqual([]);
  await press("Forget");
  await press(/^Start$/);
  await page.getByText("Sit still with your eyes open").waitFor();
  await press(/^Stop$/);
  await press("Close");
  expect(JSON.parse(readFileSync(join(home, "settings.json"), "utf8")).delays).toEqual({});

  await press("Change source");
  await app.answerFileDialog(path);
  await press("Replay a file");
  await press("Check hardware…");
  await press(/^Start$/);
  await page.getByText("1 passed, 0 failed, 8 not checked.").waitFor();
  expect(await axeViolations(page)).toEqual([]);
  expect(readdirSync(join(home, "hardware-checks"))).toEqual([expect.stringMatching(/\.html$/)]);
});
