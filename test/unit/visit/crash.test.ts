import { expect, test } from "vitest";
import { blockEndSec } from "../../../shared/core/stream.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import protocolKills from "../../soak/cases/protocol-kills.ts";
import { servedVisit } from "../../soak/served-visit.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sitAt, storeShortProtocol, until } from "../../support/visit.ts";

test("killed after rating 12 of 40, the visit keeps 12 ratings and their signal, and goes on at 13 in the same order", async () => {
  const home = scratchFolder();
  storeShortProtocol(home, 40, 0.05);
  const first = await servedVisit(home);
  const order = first.operator.topics.visit.trials.map(({ stimulus }) => stimulus);
  let askedCount = 0;
  const { acknowledged } = sitAt(first.participant, () => (++askedCount <= 24 ? 1 + (askedCount % 10) : undefined));
  await first.operator
    .call("visit.runProtocol")
    .then(() => until(() => acknowledged.length === 24))
    .finally(first.kill);

  const second = await servedVisit(home);
  try {
    expect(second.unfinished).toMatchObject({ doneCount: 12, plannedCount: 40 });
    sitAt(second.participant, () => 5);
    await second.operator.call("visit.runProtocol");
    await until(() => second.operator.topics.visit.stage === "summary");
    await second.operator.call("visit.leave", { finished: true });
  } finally {
    await second.kill();
  }

  const [before, after] = [await second.readRun(1), await second.readRun(2)];
  const [kept, later] = [before, after].map(({ markers }) => markers.filter(isTrialMarker).map(({ data }) => data));
  expect(kept.flatMap(({ labels }) => [labels.valence, labels.arousal])).toEqual(acknowledged);
  expect(later[0].trial).toBe(13);
  expect([...kept, ...later].map(({ stimulus }) => stimulus)).toEqual(order);
  const lastAnswerSec = before.markers.findLast(({ label }) => label === "answer").timeSec;
  expect(blockEndSec(before.eeg.at(-1))).toBeGreaterThan(lastAnswerSec - 1.5);
});

test("kills at random moments lose no acknowledged rating", async () => {
  expect(await protocolKills("quick")).toMatch(/^2 kills/);
});
