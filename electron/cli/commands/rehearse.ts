import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { extname } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { runStepsOf } from "../../../shared/protocols/neurofeedback.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import { compareWithNorms, summariseTrials } from "../../../shared/protocols/summary.ts";
import { rehearse } from "../../host/visit/rehearsal.ts";
import { checkOutput } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import { requireStimuli } from "../../storage/protocols/stimuli.ts";
import {
  BUILT_IN_PROTOCOLS,
  type PlacedProtocol,
  readBuiltIn,
  readProtocolFile,
} from "../../storage/protocols/store.ts";
import type { CommonOptions } from "../options.ts";
import { clearProgress, interruption, printResult, showProgress, warn } from "../output.ts";

function openProtocol(name: string): Promise<PlacedProtocol> {
  if (BUILT_IN_PROTOCOLS.includes(name)) return readBuiltIn(name);
  if (existsSync(name)) return readProtocolFile(name);
  throw new UserError("not-found", {
    problem: `"${name}" is neither a built-in protocol nor a file.`,
    remedy: `Give ${BUILT_IN_PROTOCOLS.join(", ")} or the path of a protocol.`,
  });
}

export async function rehearseCommand(
  name: string,
  options: CommonOptions & { out: string; speed: number },
): Promise<void> {
  const { out, seed, speed } = options;
  if (extname(out).toLowerCase() !== ".xdf") {
    throw new UserError("bad-name", {
      problem: `"${out}" does not end in .xdf.`,
      remedy: "Rehearse to XDF, and convert that.",
    });
  }
  checkOutput(out, options);
  const { protocol, folder } = await openProtocol(name);
  await requireStimuli(folder, mediaFilesOf(protocol));
  await rm(out, { force: true });

  const onProgress = (doneShare: number): void => showProgress(protocol.name, doneShare);
  const rehearsal = await rehearse(protocol, {
    path: out,
    homeFolder: homeFolder(),
    seed,
    speed,
    stop: interruption(),
    onProgress,
    onNotice: ({ problem, remedy }) => warn(`${problem} ${remedy}`),
  });
  clearProgress();

  if (rehearsal.neurofeedback.length < runStepsOf(rehearsal.plan).length) {
    warn(
      "Some runs of neurofeedback gave no feedback. The simulator's baseline may lack their index, as it has no heart or skin signal.",
    );
  }
  const { plannedCount, usableCount } = summariseTrials(rehearsal);
  const trials = rehearsal.outcomes.filter(({ trial }) => trial <= plannedCount).length;
  const normErrors = Object.fromEntries(compareWithNorms([rehearsal]).map((one) => [one.name, one.meanSquaredError]));
  const { path, durationSec } = rehearsal;
  const runs = rehearsal.neurofeedback.map(({ result, rewardedSec }) => ({ ...result, rewardedSec }));
  printResult(
    options,
    {
      out: path,
      protocol: protocol.name,
      simulated: true,
      seed,
      durationSec,
      plannedTrials: plannedCount,
      trials,
      usableTrials: usableCount,
      normErrors,
      neurofeedback: runs,
    },
    () =>
      `Rehearsed "${protocol.name}": ${trials} of ${plannedCount} trials, ${usableCount} usable, in ${Math.round(durationSec)} s of signal.\n` +
      runs
        .map((one) => `Neurofeedback run ${one.run}: ${one.cleanSec} s clean, ${one.rewardedSec} s rewarded.\n`)
        .join("") +
      `Wrote ${path}. Its signal is simulated and its answers are made up.`,
  );
}
