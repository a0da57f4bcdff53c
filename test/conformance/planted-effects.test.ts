// Effects of known place and band, added to real EEG.
import { describe, expect, test } from "vitest";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { hasShared, sharedPath } from "../support/outside.ts";
import { contentOf } from "../support/recording-files.ts";
import { evaluated, writeCsv } from "../unit/analysis/support.ts";

const [RATE_HZ, TRIAL_SEC] = [128, 6];
const RATINGS = [1, 2, 3, 4, 6, 7, 8, 9];

/** Six people of DASPS, in whom a rhythm at the given electrodes grows with a made-up rating. */
async function plant(electrodes: string[], frequencyHz: number) {
  const random = new Random(5);
  const trials = [];
  for (const subject of ["S01", "S02", "S03", "S04", "S06", "S07"]) {
    const { eeg } = await contentOf(sharedPath("data/dasps", `${subject}.edf`));
    const ratings = random.shuffled(RATINGS);
    const samples = indices(ratings.length * TRIAL_SEC * RATE_HZ).map((index) => {
      const timeSec = index / RATE_HZ;
      const addedUv = 2 * ratings[Math.floor(timeSec / TRIAL_SEC)] * Math.sin(2 * Math.PI * frequencyHz * timeSec);
      const values = EPOC_CHANNELS.map((name, at) => eeg[at][index] + (electrodes.includes(name) ? addedUv : 0));
      return [timeSec, ...values.map((value) => value.toFixed(2))];
    });
    const path = writeCsv([["timeSec", ...EPOC_CHANNELS], ...samples]);
    trials.push(...ratings.map((rating, trial) => [path, subject, trial * TRIAL_SEC, TRIAL_SEC, rating]));
  }
  return writeCsv([["file", "subject", "onset_s", "duration_s", "valence"], ...trials]);
}

describe.skipIf(!hasShared)("in real EEG", async () => {
  const [atP8, atTwo] = hasShared ? [await plant(["P8"], 20), await plant(["F3", "O2"], 20)] : [];
  const namesOf = (ranked, count: number) => ranked.slice(0, count).map(({ name }) => name);

  test("Garg's method finds beta at P8, and ranks that band and electrode first", async () => {
    const { verdict, rankings, reliance } = await evaluated(atP8, { method: "garg", treeCount: 15 });
    expect(verdict).toBe("above-chance");
    expect(rankings?.features[0].name).toMatch(/_beta$/);
    expect([rankings?.electrodes[0].name, reliance.electrodes[0].name]).toEqual(["P8", "P8"]);
  });

  test("Almarri's method finds an effect at two electrodes", async () => {
    const { verdict, reliance } = await evaluated(atTwo, { method: "almarri" });
    expect(verdict).toBe("above-chance");
    expect(namesOf(reliance.electrodes, 2).sort()).toEqual(["F3", "O2"]);
  });

  test("the circumplex method finds it too, and relies on its band and electrodes", async () => {
    const { verdict, reliance } = await evaluated(atTwo, { method: "circumplex", asLive: false });
    expect(verdict).toBe("above-chance");
    expect([...namesOf(reliance.electrodes, 2).sort(), reliance.bands[0].name]).toEqual(["F3", "O2", "beta"]);
  });

  test("Asiri's method finds it at one of them", async () => {
    const { verdict } = await evaluated(atTwo, { method: "asiri", electrodes: ["F3"], treeCount: 50 });
    expect(verdict).toBe("above-chance");
  });

  test.each(["garg", "asiri", "almarri", "circumplex"] as const)(
    "%s is at chance once ratings are shuffled",
    async (method) => {
      const settings = { method, shuffleLabels: true, treeCount: 15, asLive: false };
      expect((await evaluated(atTwo, settings)).verdict).toBe("chance");
    },
  );
});
