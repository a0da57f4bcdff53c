import { loadStudy } from "../../electron/storage/studies/index.ts";
import { readMeasures, readWaves } from "../../electron/workers/results/recording-tasks.ts";
import { Random } from "../../shared/core/random.ts";
import { planCompare } from "../../shared/measures/group/compare.ts";
import { groupedBy } from "../../shared/measures/group/design.ts";
import { planErp } from "../../shared/measures/group/erp.ts";
import { planSpectrum, planTimeFrequency } from "../../shared/measures/group/spectra.ts";
import { measureQuestion } from "../../shared/measures/group/trial-table.ts";
import { QUESTION_SCHEMAS } from "../../shared/measures/settings.ts";

const WAVE_PLANS = { erp: planErp, spectrum: planSpectrum, "time-frequency": planTimeFrequency };

/** In how many runs any corrected effect is found, when the trials' labels are shuffled within each participant. */
export async function falsePositiveCount(
  kind: string,
  path: string,
  given: object,
  cacheFolder: string,
  runCount: number,
) {
  const study = await loadStudy([path], { read: {}, cacheFolder });
  const settings = QUESTION_SCHEMAS[kind].parse(given);
  const read = async (task, recording, question) => ({
    ...(await task({ format: study.format, recording, read: {}, cacheFolder, question, companions: [] })),
    recording,
  });
  // Neither the measures nor the waves of single trials depend on the labels, so each recording is read once.
  const answers = [];
  if (kind === "compare") {
    for (const recording of study.recordings)
      answers.push(await read(readMeasures, recording, measureQuestion(study, recording, settings, true)));
  } else {
    for (const { recording, question } of WAVE_PLANS[kind](study, settings).questions) {
      const trials = question.trials.map((trial, place) => ({ ...trial, key: String(place) }));
      answers.push(await read(readWaves, recording, { ...question, trials }));
    }
  }
  const random = new Random(1);
  let count = 0;
  for (let run = 0; run < runCount; run++) {
    for (const trials of groupedBy(study.trials, ({ participant }) => participant).values()) {
      for (const [place, labels] of random.shuffled(trials.map((trial) => trial.labels)).entries())
        trials[place].labels = labels;
    }
    if (kind === "compare")
      count += Number(
        planCompare(study, settings)
          .finish(answers)
          .tests.some(({ pAdjusted }) => pAdjusted < 0.05),
      );
    else {
      const { questions, finish } = WAVE_PLANS[kind](study, { ...settings, seed: run });
      const relabelled = answers.map((each, place) => {
        const groups = each.facts.groups.map((group) => ({
          ...group,
          key: questions[place].question.trials[group.key].key,
        }));
        return { ...each, facts: { ...each.facts, groups } };
      });
      count += Number(finish(relabelled).clusters.length > 0);
    }
  }
  return count;
}
