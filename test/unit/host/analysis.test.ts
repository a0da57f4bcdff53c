import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { startTestHost } from "../../support/host.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

const [home, folder] = [scratchFolder(), scratchFolder()];
let running: Awaited<ReturnType<typeof startTestHost>>;
let model: ModelCard;

const fileId = (name: string) => running.host.grant(join(folder, name)).id;
const train = (name: string, offline: boolean) =>
  running.operator.call("analysis.train", {
    name,
    targets: ["valence"],
    settings: { method: "garg", treeCount: 3 },
    offline,
    validate: false,
  });
const expectLive = (id?: string) => vi.waitFor(() => expect(running.operator.topics.live?.model?.id).toBe(id), 30_000);
const starterId = () => running.operator.topics.models?.models.find(({ starter }) => starter)?.card.id ?? "missing";

async function restart() {
  await running?.host.close();
  running = await startTestHost(home);
  await vi.waitFor(() => expect(running.operator.topics.models).toBeDefined(), 30_000);
}

beforeAll(async () => {
  vi.stubEnv("CIRCUMPLEX_CACHE", scratchFolder());
  writePlantedStudy(folder, ["A"]);
  await restart();
});
afterAll(() => running.host.close());

it("starts with the starter model live, and wants a study before it evaluates", async () => {
  await expectLive(starterId());
  await expect(running.operator.call("analysis.evaluate", { target: "valence", settings: {} })).rejects.toMatchObject({
    code: "no-study",
  });
});

it("refuses to put an offline model live, and keeps the one in use", async () => {
  await running.operator.call("analysis.open", { fileIds: [fileId("trials.csv")] });
  const { id } = await train("Offline", true);
  await expect(running.operator.call("models.goLive", { id })).rejects.toMatchObject({ code: "model-offline-only" });
  await expectLive(starterId());
});

it("marks a result once its table is edited, but not when a report is saved beside the table", async () => {
  const { call, topics } = running.operator;
  await call("analysis.evaluate", { target: "valence", settings: { method: "asiri", treeCount: 2 } });
  await call("analysis.saveReport", { fileId: fileId("report.html") });
  await call("analysis.checkStudy");
  expect(topics.analysis?.outdated).toBeUndefined();
  const table = readFileSync(join(folder, "trials.csv"), "utf8");
  writeFileSync(
    join(folder, "trials.csv"),
    table.replace(/\d\s*$/, (rating) => `${1 + (Number(rating) % 9)}\n`),
  );
  await call("analysis.checkStudy");
  await vi.waitFor(() => expect(running.operator.topics.analysis?.outdated).toBe("study-changed"));
  await call("analysis.saveReport", { fileId: fileId("report.html") });
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("have changed since this result");
  writeFileSync(join(folder, "trials.csv"), table);
});

it("remembers the live model over a restart", async () => {
  model = await train("Causal", false);
  await running.operator.call("models.goLive", { id: model.id });
  await restart();
  await expectLive(model.id);
});

it("returns to the starter when the live model is deleted, and takes an exported one back", async () => {
  const { call } = running.operator;
  await call("models.export", { id: model.id, fileId: fileId("model.json") });
  await call("models.delete", { id: model.id });
  await expectLive(starterId());
  expect(await call("models.import", { fileId: fileId("model.json") })).toEqual(model);
});

it("refuses to import a model whose trees are damaged", async () => {
  writeFileSync(
    join(folder, "damaged.json"),
    readFileSync(join(folder, "model.json"), "utf8").replace('"splitValue"', '"other"'),
  );
  await expect(running.operator.call("models.import", { fileId: fileId("damaged.json") })).rejects.toMatchObject({
    code: "bad-model",
  });
});

it("opens with the starter and a warning when the remembered model is damaged", async () => {
  await running.operator.call("models.goLive", { id: model.id });
  writeFileSync(join(home, "models", `${model.id}.json`), "{");
  await restart();
  await expectLive(starterId());
  expect(running.operator.topics.alarms?.map(({ code }) => code)).toContain("model-not-loaded");
  expect(running.operator.topics.models?.problems).toHaveLength(1);
});
