import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { answer } from "../../../electron/workers/results/answer.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { csvText } from "../../../shared/formats/text/csv-writer.ts";
import { BANDS } from "../../../shared/signal/bands.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { atMost, duration, type Row, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

const TRIAL_COUNT = 60;
const RECORDING_ID_AT = 88;

/** Each participant is a copy of a DASPS recording (14 electrodes, 4 minutes), made unique so that none is cached. */
function writeStudy(folder: string, participantCount: number) {
  const sources = ["S01", "S02", "S03"].map((name) => readFileSync(sharedPath("data/dasps", `${name}.edf`)));
  const rows = indices(participantCount).flatMap((person) => {
    const bytes = sources[person % sources.length];
    bytes.write(String(person).padStart(8), RECORDING_ID_AT + 72);
    writeFileSync(join(folder, `${person}.edf`), bytes);
    return indices(TRIAL_COUNT).map((trial) => [
      `${person}.edf`,
      `P${person}`,
      1 + 4 * trial + person / 200,
      3,
      "ab"[(trial + person) % 2],
    ]);
  });
  writeFileSync(
    join(folder, "trials.csv"),
    csvText([["file", "subject", "onset_s", "duration_s", "condition"], ...rows]),
  );
}

const SPECTRAL_MEASURES = [
  ...BANDS.flatMap(({ name }) => [`power_${name}`, `relative_${name}`]),
  "frontal_asymmetry",
  "peak_alpha",
];

const CALLS = {
  // Activation is left out, because it runs the live pipeline and takes several times as long as all of these.
  measure: (folder: string) => ["--out", join(folder, "measures.csv"), "--measures", SPECTRAL_MEASURES.join()],
  compare: () => ["--by", "condition", "--measure", "power_alpha,power_beta,frontal_asymmetry"],
  erp: () => ["--by", "condition"],
  "time-frequency": () => ["--by", "condition"],
};

const runAll = (participantCount: number) =>
  inScratchFolder((folder) => {
    writeStudy(folder, participantCount);
    return Object.entries(CALLS).map(([name, args]) => {
      const { cpuSec, peakMb } = measuredCli([name, folder, ...args(folder), "--threads", "1"], join(folder, "home"));
      return { name, cpuSec, peakMb };
    });
  });

const firstFigure = () =>
  inScratchFolder(async (folder): Promise<Row[]> => {
    writeStudy(folder, 40);
    const startMs = performance.now();
    const sinceStart = () => (performance.now() - startMs) / 1000;
    let firstSec: number | undefined;
    const settings = { measures: ["power_alpha"], by: ["condition"] };
    await answer(
      { kind: "compare", paths: [folder], cacheFolder: join(folder, "cache"), settings, wantsPartials: true },
      ({ partial }) => {
        if (partial) firstSec ??= sinceStart();
      },
    );
    return [
      atMost(
        `40 participants: first partial result (all after ${duration(sinceStart())})`,
        firstSec ?? sinceStart(),
        3,
        "s",
      ),
    ];
  });

export default async function groupGrowth(): Promise<Row[]> {
  if (!hasShared) return [skipped("Growth of the group analyses", "DASPS")];
  const [few, many] = [await runAll(20), await runAll(200)];
  return [
    ...many.flatMap(({ name, cpuSec, peakMb }, place) => [
      atMost(
        `${name}: time for 200 participants (${duration(cpuSec)}) over that for 20`,
        cpuSec / few[place].cpuSec,
        12,
        "×",
      ),
      atMost("Its peak memory", peakMb, 1000, "MB"),
    ]),
    ...(await firstFigure()),
  ];
}
