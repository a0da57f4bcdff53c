import { SAMPLE_PARTICIPANT_COUNT } from "../../../shared/protocols/sample-study.ts";
import { libraryAt } from "../../api/library.ts";
import { makeSampleStudy } from "../../host/sample-study/make.ts";
import { homeFolder } from "../../platform/paths.ts";
import type { CommonOptions } from "../options.ts";
import { clearProgress, interruption, printResult, showProgress } from "../output.ts";

export async function sampleStudy(options: CommonOptions & { readonly library?: string }): Promise<void> {
  const { study, folder, isNew } = await makeSampleStudy(
    await libraryAt(options.library),
    { homeFolder: homeFolder(), seed: options.seed },
    { stop: interruption(), onProgress: ({ label, doneShare }) => showProgress(label, doneShare) },
  );
  clearProgress();
  const outcome = isNew
    ? `Made a study of ${SAMPLE_PARTICIPANT_COUNT} simulated participants. Exciting pictures raise their beta power and lower their alpha power.`
    : "The library already has the sample study, and nothing was changed. To make a new one, delete its folder first.";
  printResult(
    options,
    { study, folder, isNew, simulated: true },
    () => `${outcome}\nNext: circumplex compare "${folder}" --measure power_alpha --by condition`,
  );
}
