import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { csvText } from "../../shared/formats/text/csv-writer.ts";

export const ELECTRODES = ["AF3", "F3", "T7", "O1", "O2", "T8", "F4", "AF4"];
const TRIAL_SEC = 3;

/**
 * Writes a simulated study of noise, and returns its folder. Each participant has trials of the conditions a and b in
 * random order. In b, O1 and O2 have more alpha and a wave of 8 µV at 400 ms. Odd participants are the group "treated".
 * `montageOf` gives a participant's electrodes and rate, `extraUv` adds signal, and `labelsOf` adds or changes columns.
 */
export function writeGroupStudy(
  folder: string,
  {
    participantCount = 8,
    trialCount = 8,
    sessions = [""],
    montageOf = (_) => ({}),
    extraUv = (_, __, ___) => 0,
    labelsOf = (_) => ({}),
  } = {},
) {
  mkdirSync(folder, { recursive: true });
  const random = new Random(3);
  const rows = indices(participantCount).flatMap((person) =>
    sessions.flatMap((session) => {
      const { electrodes = ELECTRODES, rateHz = 128 } = montageOf(person);
      const [file, gain] = [`p${person}${session}.csv`, Math.exp(0.2 * random.normal())];
      const trials = random.shuffled(indices(trialCount)).map((draw, trial) => ({
        ...{
          file,
          subject: `P${person}`,
          session,
          trial: trial + 1,
          onset_s: 3 + trial * (TRIAL_SEC + 2),
          duration_s: TRIAL_SEC,
        },
        ...{
          condition: "ab"[draw % 2],
          group: person % 2 ? "treated" : "control",
          arousal: 1 + random.integer(4) + 4 * (draw % 2),
        },
      }));
      const samples = indices((4 + trialCount * (TRIAL_SEC + 2)) * rateHz).map((index) => {
        const timeSec = index / rateHz;
        const trial = trials.find(({ onset_s }) => onset_s <= timeSec && timeSec < onset_s + TRIAL_SEC);
        const sinceSec = timeSec - (trial?.onset_s ?? 0);
        const isB = trial?.condition === "b";
        const phase = 2 * Math.PI * 10 * timeSec + (trial?.trial ?? 0) * (person + 2);
        const occipitalUv =
          gain * (isB ? 6 : 3) * Math.sin(phase) + (isB ? 8 * Math.exp(-(((sinceSec - 0.4) / 0.08) ** 2)) : 0);
        const values = electrodes.map(
          (name) =>
            4000 +
            4 * random.normal() +
            (name[0] === "O" ? occipitalUv : 0) +
            (trial ? extraUv(trial, name, sinceSec) : 0),
        );
        return [
          timeSec,
          ...values.map((value) => Math.round(8 * value) / 8),
          trial && sinceSec === 0 ? trial.condition : "",
        ];
      });
      writeFileSync(join(folder, file), csvText([["timeSec", ...electrodes, "marker"], ...samples]));
      return trials.map((trial) => ({ ...trial, ...labelsOf(trial) }));
    }),
  );
  const columns = [...new Set(rows.flatMap(Object.keys))];
  writeFileSync(
    join(folder, "trials.csv"),
    csvText([columns, ...rows.map((row) => columns.map((column) => row[column]))]),
  );
  return folder;
}
