// An eight-hour recording at 256 Hz with motion, written as the recorder writes it, opened by Review's own process.
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startReview } from "../../../electron/workers/review-job.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelOf, MOTION_CHANNELS, type StreamInfo } from "../../../shared/core/stream.ts";
import { XdfWriter } from "../../../shared/formats/xdf/writer.ts";
import { eegStream, ORIGIN, quarterSecond } from "../../support/recorded-events.ts";
import { atMost, duration, figure, type Row, skipped } from "../measure.ts";

const LENGTH_SEC = 8 * 3600;
const SPIKE_SEC = 20_000;
const SPIKE_UV = 8000;
const motion: StreamInfo = {
  id: "motion",
  kind: "motion",
  rateHz: 64,
  channels: Object.values(MOTION_CHANNELS).flatMap((names) => names.map((name) => ({ name, unit: "count" }))),
};

function writeEightHours(path: string) {
  const streams = [eegStream(256), motion];
  const writer = new XdfWriter({ origin: ORIGIN, streams });
  const file = openSync(path, "w");
  const pattern = quarterSecond(streams, 0, undefined, 64);
  let tallies: Parameters<XdfWriter["footers"]>[0] = new Map();
  writeSync(file, writer.headers());
  for (const quarter of indices(4 * LENGTH_SEC)) {
    const blocks = pattern.map((block) => ({
      ...block,
      firstIndex: block.firstIndex + quarter / 4 / block.periodSec,
      timeSec: block.timeSec + quarter / 4,
    }));
    if (quarter === 4 * SPIKE_SEC) {
      blocks[0].values = blocks[0].values.slice();
      channelOf(blocks[0], 0)[3] = SPIKE_UV;
    }
    const appendage = writer.encode(blocks, tallies);
    tallies = appendage.tallies;
    writeSync(file, appendage.bytes);
  }
  writeSync(file, writer.footers(tallies));
  closeSync(file);
}

/** The peak resident memory of the review process, all of which is extra. Linux only. */
function reviewPeakMb() {
  const children = readdirSync("/proc/self/task").flatMap((task) =>
    readFileSync(`/proc/self/task/${task}/children`, "utf8").split(" "),
  );
  const pid = children.find((child) => child && readFileSync(`/proc/${child}/cmdline`, "utf8").includes("review.js"));
  return Number(readFileSync(`/proc/${pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)?.[1]) / 1024;
}

export default async function review(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  const path = join(folder, "eight-hours.xdf");
  try {
    writeEightHours(path);
    const startMs = performance.now();
    const secondsSince = (ms: number) => (performance.now() - ms) / 1000;
    let onRead = () => {};
    const whenRead = new Promise<void>((resolve) => {
      onRead = resolve;
    });
    const reviewer = startReview(path, undefined, ({ isComplete }) => isComplete && onRead());
    const timedPage = async (startSec: number, durationSec: number) => {
      const askedMs = performance.now();
      const page = await reviewer.call("page", { startSec, durationSec, columnCount: 1500, cleaned: false });
      return { page, seconds: secondsSince(askedMs) };
    };
    await reviewer.opened;
    await timedPage(0, 10);
    const firstSec = secondsSince(startMs);
    await whenRead;
    const wholeSec = secondsSince(startMs);
    const [all, firstJump, nextJump] = [
      await timedPage(0, LENGTH_SEC),
      await timedPage(SPIKE_SEC, 10),
      await timedPage(9000, 10),
    ];
    const memoryWork = "Review, 8 h: peak memory of its process";
    const memory =
      process.platform === "linux" ? atMost(memoryWork, reviewPeakMb(), 300, "MB") : skipped(memoryWork, "Linux");
    reviewer.close();
    const showsSpike = all.page.raw.high.includes(SPIKE_UV);
    return [
      atMost(
        `Review, 8 h at 256 Hz (${figure(statSync(path).size / 1e6)} MB): process start to first page`,
        firstSec,
        2,
        "s",
      ),
      memory,
      {
        work: "Review, 8 h: a one-sample spike, all 8 h on one page",
        result: showsSpike ? "kept" : "lost",
        target: "kept",
        met: showsSpike,
      },
      { work: "Review, 8 h: overview and quality of the whole, in the background", result: duration(wholeSec) },
      {
        work: "Review, 8 h: the whole on a page; the first jump; a later jump",
        result: [all, firstJump, nextJump].map(({ seconds }) => duration(seconds)).join("; "),
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
