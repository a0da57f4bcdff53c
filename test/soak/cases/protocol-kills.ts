import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../../shared/core/random.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { sitAt, storeShortProtocol, until } from "../../support/visit.ts";
import { servedVisit } from "../served-visit.ts";

/** Kills the app at random moments of a fast protocol, and goes on with the same visit each time. */
export default async function protocolKills(size: "quick" | "full") {
  const killCount = size === "quick" ? 2 : 40;
  const random = new Random(1);
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  storeShortProtocol(home, 1000, 0.05);
  let order: string[] | undefined;
  let lastRated = { acknowledged: 0, recorded: 0 };
  let ratingCount = 0;
  try {
    for (let kill = 0; kill < killCount; kill++) {
      const { operator, participant, ...app } = await servedVisit(home);
      const { trials } = operator.topics.visit;
      const firstTrial = trials.find(({ pending }) => pending).trial;
      const { acknowledged } = sitAt(participant, () => 1 + random.integer(10));
      try {
        order ??= trials.map(({ stimulus }) => stimulus);
        assert.deepEqual(
          trials.map(({ stimulus }) => stimulus),
          order,
        );
        assert.ok(firstTrial > lastRated.acknowledged, `trial ${firstTrial} was acknowledged, and is asked again`);
        assert.ok(
          firstTrial <= lastRated.recorded + 1,
          `trial ${firstTrial - 1} is passed over, and is in no recording`,
        );
        await operator.call("visit.runProtocol");
        await until(() => acknowledged.length > 0);
        await sleep(random.uniform() * 1000);
      } finally {
        await app.kill();
      }
      await until(() => participant.closed);

      const { markers } = await app.readOwnRun();
      const answers = markers.filter(({ label }) => label === "answer").map(({ data }) => data.value);
      assert.deepEqual(answers.slice(0, acknowledged.length), acknowledged);
      const rated = markers.filter(isTrialMarker).map(({ data }) => data);
      const wholeCount = Math.floor(acknowledged.length / 2);
      assert.deepEqual(
        rated.slice(0, wholeCount).flatMap(({ labels }) => [labels.valence, labels.arousal]),
        acknowledged.slice(0, 2 * wholeCount),
      );
      for (const [index, { trial, stimulus }] of rated.entries()) {
        assert.deepEqual([trial, stimulus], [firstTrial + index, order[trial - 1]]);
      }
      lastRated = { acknowledged: firstTrial - 1 + wholeCount, recorded: firstTrial - 1 + rated.length };
      ratingCount += acknowledged.length;
    }
  } finally {
    rmSync(home, { recursive: true });
  }
  return `${killCount} kills during a protocol: all ${ratingCount} acknowledged ratings kept, each time going on at the next trial`;
}
