import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { csvText } from "../../shared/formats/text/csv-writer.ts";

const RATE_HZ = 128;
const TRIAL_SEC = 4;
const RATINGS = [2, 8, 1, 9, 3, 7, 4, 6];

/** Writes a study of noise in which alpha at O1 grows with valence, and returns the path of its trials.csv. */
export function writePlantedStudy(folder: string, subjects = ["A", "B", "C"]) {
  const random = new Random(1);
  const trials = subjects.flatMap((subject, person) => {
    const ratings = random.shuffled(RATINGS);
    const samples = indices(ratings.length * TRIAL_SEC * RATE_HZ).map((index) => {
      const timeSec = index / RATE_HZ;
      const alphaUv = 3 * ratings[Math.floor(timeSec / TRIAL_SEC)] * Math.sin(2 * Math.PI * 10 * timeSec);
      return [
        timeSec,
        ...EPOC_CHANNELS.map((name) => (8 * random.normal() + (name === "O1" ? alphaUv : 0)).toFixed(1)),
      ];
    });
    writeFileSync(join(folder, `${person}.csv`), csvText([["timeSec", ...EPOC_CHANNELS], ...samples]));
    return ratings.map((valence, trial) => [
      `${person}.csv`,
      subject,
      trial + 1,
      trial * TRIAL_SEC,
      TRIAL_SEC,
      valence,
    ]);
  });
  const path = join(folder, "trials.csv");
  writeFileSync(path, csvText([["file", "subject", "trial", "onset_s", "duration_s", "valence"], ...trials]));
  return path;
}
