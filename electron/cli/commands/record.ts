import { existsSync } from "node:fs";
import { dirname, extname, resolve } from "node:path";
import { fromProblem, type Problem, UserError } from "../../../shared/core/errors.ts";
import { mainStream, otherStreams, streamLabel, streamOf } from "../../../shared/core/stream.ts";
import type { Acquisition } from "../../host/acquisition.ts";
import { CONSENT_REVOKED, NOTHING_RECORDED, SOURCE_ENDED } from "../../host/recording/problems.ts";
import { RecordingSession } from "../../host/recording/session.ts";
import { checkOutput, stemOf } from "../../platform/files.ts";
import { keepAwake } from "../../platform/keep-awake.ts";
import { homeFolder } from "../../platform/paths.ts";
import { parseSource } from "../../sources/index.ts";
import { freePath } from "../../storage/library/library.ts";
import { noteRecordedReplay, requireConsent } from "../../storage/library/owners.ts";
import { removeRecordingFiles } from "../../storage/library/recordings.ts";
import { stillRecording } from "../../storage/recorder/problems.ts";
import { recoverUnfinished } from "../../storage/recovery/recover.ts";
import { listUnfinished } from "../../storage/recovery/unfinished.ts";
import { printResult, warn } from "../output.ts";
import { acquisitionFor, type LiveOptions, runLive } from "./live-run.ts";

type RecordOptions = LiveOptions & { readonly out: string; readonly spare?: string };

const MAY_SLEEP = "This system would not block sleep. Keep the computer awake, or the recording will have a gap.";

export async function record(options: RecordOptions): Promise<void> {
  const out = resolve(options.out);
  await checkTarget(out, options);
  const recovering = reportRecoveries(out);
  const acquisition = acquisitionFor(options);
  const counts = countEvents(acquisition);
  const streams = countStreams(acquisition);
  let session: RecordingSession | undefined;
  let simulated = false;
  /** Why the recording ended before its source did. */
  let failure: Problem | undefined;

  const start = (): Promise<RecordingSession> =>
    RecordingSession.start({
      acquisition,
      homeFolder: homeFolder(),
      unattended: { spareFolder: options.spare && resolve(options.spare) },
      async nextPath() {
        if (session) return freePath(dirname(out), stemOf(out), ".xdf");
        if (options.force && existsSync(out)) await removeRecordingFiles([out]);
        for (const spec of options.source) if (!parseSource(spec).type) await noteRecordedReplay(spec, out);
        return out;
      },
      keepAwake: () => keepAwake(() => options.speed <= 1 && warn(MAY_SLEEP)),
      onDisk(problem) {
        if (problem || session?.status)
          warn(problem ? `\u0007${problem.problem}` : "The recording is being saved again.");
      },
      notify(notice, level) {
        if (level === "alarm" || notice.code === CONSENT_REVOKED) {
          failure ??= notice;
          acquisition.stop();
        } else if (notice !== SOURCE_ENDED && notice !== NOTHING_RECORDED) warn(notice.problem);
      },
    });

  await runLive(acquisition, options, {
    overrunSec: 0,
    async onOpen({ origin }) {
      session ??= await start();
      simulated = origin.simulated;
      if (simulated) warn("The signal is simulated.");
      if (origin.replayOf !== undefined)
        warn("The recording is marked as a replay, and is kept out of a participant's data.");
    },
  })
    .finally(() => session?.stop())
    .finally(() => recovering);

  if (failure) throw fromProblem(failure);
  const files = session?.paths ?? [];
  if (session?.rescuedFrom && options.spare === undefined) {
    const remedy = `The recording was saved in ${files.map((file) => `"${file}"`).join(" and ")}.`;
    throw fromProblem({ ...session.rescuedFrom, remedy });
  }
  if (!session || counts.sampleCount === 0) throw fromProblem(NOTHING_RECORDED);
  counts.lostSampleCount += session.lostAtEnd.sampleCount;
  counts.durationSec += session.lostAtEnd.durationSec;
  const { durationSec, sampleCount, lostSampleCount, markerCount } = counts;
  printResult(options, { file: files[0], files, simulated, ...counts, streams: [...streams.values()] }, () =>
    [
      `Recorded ${durationSec.toFixed(1)} s (${sampleCount} samples, ${lostSampleCount} lost, ${markerCount} markers) in ${files.join(", ")}`,
      ...otherStreams([...streams.values()]).map(
        (stream) => `  ${stream.name}: ${stream.sampleCount} samples, ${stream.lostSampleCount} lost`,
      ),
    ].join("\n"),
  );
}

type Counts = Record<"durationSec" | "sampleCount" | "lostSampleCount" | "markerCount" | "estimateCount", number>;

/** The samples are those of the main stream. */
function countEvents(acquisition: Acquisition): Counts {
  const counts = { durationSec: 0, sampleCount: 0, lostSampleCount: 0, markerCount: 0, estimateCount: 0 };
  let firstSec: number | undefined;
  acquisition.events.add((event) => {
    const stream = mainStream(acquisition.state.streams);
    if (!stream) return;
    if (event.kind === "marker") counts.markerCount++;
    if (event.kind === "estimate") counts.estimateCount++;
    if (!("streamId" in event) || event.streamId !== stream.id) return;
    const count = event.kind === "gap" ? event.lostSampleCount : event.sampleCount;
    counts[event.kind === "gap" ? "lostSampleCount" : "sampleCount"] += count;
    firstSec ??= event.timeSec;
    if (stream.rateHz > 0) counts.durationSec += count / stream.rateHz;
    else if (event.kind === "samples") counts.durationSec = event.timeSec - firstSec;
  });
  return counts;
}

type StreamCounts = { readonly id: string; readonly name: string; sampleCount: number; lostSampleCount: number };

/** Each stream's samples, and those lost between them. */
function countStreams(acquisition: Acquisition): Map<string, StreamCounts> {
  const byId = new Map<string, StreamCounts>();
  acquisition.events.add((event) => {
    const stream = "streamId" in event && streamOf(acquisition.state.streams, event.streamId);
    if (!stream) return;
    const { id } = stream;
    const counts = byId.get(id) ?? { id, name: streamLabel(stream), sampleCount: 0, lostSampleCount: 0 };
    byId.set(id, counts);
    if (event.kind === "gap") counts.lostSampleCount += event.lostSampleCount;
    if (event.kind === "samples") counts.sampleCount += event.sampleCount;
  });
  return byId;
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
  if (options.source.some((spec) => resolve(spec) === out)) {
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
