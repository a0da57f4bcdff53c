import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { writePlantedStudy } from "../support/planted-study.ts";
import { scratchFolder } from "../support/scratch.ts";

describe.skipIf(!hasElectron)("the Results screen", () => {
  const [home, study, out] = [scratchFolder(), scratchFolder(), scratchFolder()];
  let app: App;
  const button = (name: string | RegExp) => app.page.getByRole("button", { name, exact: true }).first();
  const result = () => app.page.getByRole("region", { name: "Result" });

  async function choose(label: RegExp, name: string) {
    await button(label).click();
    await app.page.getByRole("option", { name, exact: true }).click();
  }

  async function save(control: string, name: string) {
    await app.answerFileDialog(join(out, name));
    await button(control).click();
    await app.page.getByText(`Saved "${name}"`).waitFor();
    return readFileSync(join(out, name));
  }

  beforeAll(async () => {
    writePlantedStudy(study, ["<i>Ann</i>", "B", "C", "D"]);
    app = await launchApp({ home });
    await app.open("Results");
  });
  afterAll(() => app?.close());

  it("finds a planted effect, and runs once for a double click", async () => {
    await app.answerFileDialog(study);
    await button("Folder…").click();
    await app.page.getByText("4 participants · 32 trials").waitFor();
    await choose(/Compare by$/, "valence");
    await button("Run").dblclick();
    await result().getByText("Alpha power correlated with valence").waitFor();
    expect(await result().getByRole("img", { name: "Alpha power at O1" }).textContent()).toContain("<i>Ann</i>");
    expect(readdirSync(join(home, "analyses"))).toHaveLength(1);
    expect(await app.page.getByRole("alert").count()).toBe(0);
    expect(await axeViolations(app.page)).toEqual([]);
  });

  it("saves figures at print size, the report and the table of measures", async () => {
    expect(String(await save("Save SVG…", "points.svg"))).toMatch(/^<svg xmlns="[^"]+" width="250pt"/);
    const png = await save("Save PNG…", "points.png");
    // 88 mm at 300 dpi, which is 11,811 pixels a metre.
    expect([png.readUInt32BE(16), png.readUInt32BE(png.indexOf("pHYs") + 4)]).toEqual([1042, 11811]);
    expect(String(await save("Save report…", "report.html"))).toContain("For a paper");
    expect(String(await save("Save table of measures…", "measures.csv"))).toMatch(/subject,session,trial,valence/);
  });

  it("compares two saved runs, and says when a reopened one's data have changed", async () => {
    await choose(/Measure$/, "Beta power");
    await button("Run").click();
    await result()
      .getByRole("heading", { name: /^Beta power/ })
      .waitFor();
    await app.page.getByRole("button", { name: "Cancel" }).waitFor({ state: "detached" });
    await app.page.getByText("Saved analyses", { exact: true }).click();
    for (const title of [/^Alpha power by/, /^Beta power by/]) await app.page.getByText(title).click();
    await app.page.getByRole("row", { name: "measures power_alpha power_beta" }).waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    const trials = join(study, "trials.csv");
    writeFileSync(trials, readFileSync(trials, "utf8").replace(/,8(\r?\n)/, ",7$1"));
    await app.page.getByRole("button", { name: "Open", exact: true }).last().click();
    await app.page.getByText("The trials, labels or markers changed.").waitFor();
    await result()
      .getByRole("heading", { name: /^Alpha power/ })
      .waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
