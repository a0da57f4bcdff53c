import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { allocate } from "../../../shared/protocols/sham.ts";
import { enrolAndFit, sitAt, stepOf, until, WHO } from "../../support/visit.ts";
import { visitHost } from "./support.ts";

const readingsIn = (screens) => screens.flatMap(({ content }) => content.reading ?? []);
const OPEN = { goal: null, blinded: false, asDemonstration: true };

describe.concurrent("feedback", () => {
  test("from a model at chance it needs the operator's word, abstains, hides for ratings and is recorded", async (context) => {
    const { operator, participant, finish } = await visitHost(1, 0.1, context);
    const { seen } = sitAt(participant, () => 6);
    await until(() => operator.topics.live.model?.uncalibrated);
    await expect(operator.call("visit.startFeedback", { ...OPEN, asDemonstration: false })).rejects.toThrow(
      "beat chance",
    );
    await operator.call("visit.startFeedback", OPEN);
    await until(() => readingsIn(seen).length >= 2);
    expect(seen.at(-1).content.caption).toMatch(/^Demonstration.*Simulated/);

    await operator.call("visit.ask", "feeling");
    await until(() => seen.some((screen) => stepOf(screen)?.name === "arousal") && seen.at(-1).content.reading);
    const kinds = seen.map((screen) => stepOf(screen)?.name ?? screen.content.kind).join(" ");
    expect(kinds).toContain("feedback valence arousal feedback");

    await operator.call("sources.steer", { movement: 1 });
    await until(() => seen.at(-1).content.reading === null);
    await operator.call("visit.stopFeedback");
    const { labelled } = await finish();
    expect(labelled("feedback").flatMap(({ data }) => data.shown ?? [])).toEqual(readingsIn(seen));
    expect(labelled("answer").map(({ data }) => data.name)).toEqual(["valence", "arousal"]);
  });

  test("in the sham condition another's feedback is replayed, unknown to the operator until a logged unblinding", async (context) => {
    const { operator, participant, visit, visitFolder, finish } = await visitHost(1, 0.1, context);
    const { seen } = sitAt(participant, () => "No, a replay");
    await until(() => operator.topics.live.model);
    await expect(operator.call("visit.startFeedback", { ...OPEN, blinded: true })).rejects.toThrow("has none");
    await operator.call("visit.startFeedback", OPEN);
    await until(() => visit().feedback?.reliableSec >= 10);
    await finish();
    const stored = (code: string) => JSON.parse(readFileSync(join(visitFolder(code), "visit.json"), "utf8"));
    const earlier = stored("P001").feedback[0].readings;

    const seed = [1, 2, 3, 4, 5, 6].find((candidate) => allocate(candidate, 0) === "sham");
    writeFileSync(join(visitFolder(), "../../allocation.json"), JSON.stringify({ version: 1, seed }));
    await enrolAndFit(operator, { ...WHO, code: "P002" });
    const firstIndex = seen.length;
    await operator.call("visit.startFeedback", { ...OPEN, blinded: true });
    await until(() => readingsIn(seen.slice(firstIndex)).length >= 3);
    for (const reading of readingsIn(seen.slice(firstIndex))) expect(earlier).toContainEqual(reading);
    expect(visit().mirror).toBeNull();
    expect(JSON.stringify([operator.topics, participant.topics])).not.toMatch(/sham/i);

    await operator.call("sources.steer", { movement: 1 });
    await until(() => seen.at(-1).content.reading === null);
    await operator.call("visit.ask", "guess");
    await until(() => visit().blinding.guess);
    await operator.call("visit.unblind", { reason: "Debriefing" });
    await until(() => visit().blinding.condition === "sham");
    const { labelled } = await finish("P002");
    expect(labelled("unblinded")[0].data).toEqual({ condition: "sham", guess: "No, a replay", note: "Debriefing" });
    expect(stored("P002").blinding.unblinded.reason).toBe("Debriefing");
  });
});
