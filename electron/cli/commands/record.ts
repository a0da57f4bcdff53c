import { extname, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { checkOutput } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import { ownerOf, requireConsent } from "../../storage/library/consent.ts";
import { stillRecording } from "../../storage/recorder/problems.ts";
import { recoverUnfinished } from "../../storage/recovery/recover.ts";
import { listUnfinished } from "../../storage/recovery/unfinished.ts";
import { printResult, warn } from "../output.ts";
import { runLive } from "./live-run.ts";
import { type RecordOptions, RecordSession } from "./record-session.ts";

export async function record(options: RecordOptions): Promise<void> {
  const out = resolve(options.out);
  await checkTarget(out, options);
  const recovering = reportRecoveries(out);
  const session = new RecordSession(out, options, await ownerOf(out));
  await runLive(options, { overrunSec: 0, begin: (source) => session.begin(source) }).finally(() => recovering);
  const { files, counts, simulated, failure } = session;
  if (failure) {
    const remedy = `The recording was saved in ${files.map((file) => `"${file}"`).join(" and ")}.`;
    throw new UserError(failure.code, { problem: failure.problem, remedy });
  }
  const { durationSec, sampleCount, lostSampleCount, markerCount } = counts;
  printResult(options, { file: files[0] ?? null, files, simulated, ...counts }, () =>
    files.length === 0
      ? "Nothing was recorded."
      : `Recorded ${durationSec.toFixed(1)} s (${sampleCount} samples, ${lostSampleCount} lost, ${markerCount} markers) in ${files.join(", ")}`,
  );
}

async function checkTarget(out: string, options: RecordOptions): Promise<void> {
  if (extname(out).toLowerCase() !== ".xdf") {
    throw new UserError("unknown-format", {
      problem: `"${options.out}" does not end in .xdf, the one format that survives a crash while it is written.`,
      remedy: "Record to an .xdf file, and turn it into another format with `circumplex convert`.",
    });
  }
  checkOutput(out, options);
  const isInUse = (await listUnfinished(homeFolder())).some(
    ({ path, isBeingWritten }) => isBeingWritten && path === out,
  );
  if (isInUse) throw stillRecording();
  if (resolve(options.source) === out) {
    throw new UserError("same-file", {
      problem: `"${options.out}" is also the source.`,
      remedy: "Choose another name.",
    });
  }
  await requireConsent(out, "record");
}

async function reportRecoveries(replacedPath: string): Promise<void> {
  for (const recovery of await recoverUnfinished(homeFolder(), replacedPath).catch(() => [])) {
    warn(
      "problem" in recovery ? recovery.problem.problem : `"${recovery.path}" was interrupted, and has been recovered.`,
    );
  }
}
