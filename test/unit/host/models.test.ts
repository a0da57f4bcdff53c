import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { startTestHost } from "../../support/host.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { starter, writeStarterCopy } from "../../support/starter-model.ts";

const folder = scratchFolder();
const LARGE_BYTES = 3 * 2 ** 20;
const consent = { formVersion: "1", date: "2026-03-02", record: true, train: true, share: false };
let app: Awaited<ReturnType<typeof startTestHost>>;

beforeAll(async () => {
  vi.stubEnv("CIRCUMPLEX_CACHE", scratchFolder());
  app = await startTestHost(scratchFolder());
});
afterAll(() => app.host.close());

const liveId = () => app.host.context.acquisition.state.model?.id;

const modelFile = (changes, paddingBytes = 0) => ({
  fileId: app.host.grant(writeStarterCopy(folder, changes, paddingBytes)).id,
});

test("a large model is imported and goes live without being parsed in the host's process", async () => {
  const file = modelFile({ id: "large" }, LARGE_BYTES);
  const parse = vi.spyOn(JSON, "parse");
  await app.operator.call("models.import", file);
  await app.operator.call("models.goLive", { id: "large" });
  const longest = Math.max(...parse.mock.calls.map(([text]) => text.length));
  parse.mockRestore();
  expect(liveId()).toBe("large");
  expect(longest).toBeLessThan(LARGE_BYTES / 10);
});

test("the model chosen last is live, though the one before it is slower to load", async () => {
  await Promise.all(["large", starter.card.id].map((id) => app.operator.call("models.goLive", { id })));
  expect(liveId()).toBe(starter.card.id);
});

test("a withdrawal unloads that person's live model, and closes the study that may list them", async () => {
  const { call, topics } = app.operator;
  const who = { study: "Pilot", code: "P017" };
  await call("library.createStudy", { study: who.study });
  await call("library.enrol", { ...who, consent });
  await call("models.import", modelFile({ id: "personal", participants: [who] }));
  await call("models.goLive", { id: "personal" });
  writePlantedStudy(folder, ["A"]);
  await call("analysis.open", { fileIds: [app.host.grant(join(folder, "trials.csv")).id] });
  expect(liveId()).toBe("personal");

  await call("library.withdraw", who);
  await vi.waitFor(() => {
    expect(topics.live?.model?.id).toBe(starter.card.id);
    expect(topics.models?.models.map(({ card }) => card.id)).toEqual([
      starter.card.id,
      expect.stringMatching(/^garg-/),
      "large",
    ]);
    expect(topics.analysis).toEqual({ study: null, result: null });
  }, 30_000);
  await expect(call("analysis.evaluate", { target: "valence", settings: {} })).rejects.toMatchObject({
    code: "no-study",
  });
});
