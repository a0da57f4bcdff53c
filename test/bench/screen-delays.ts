// How long after a packet reaches the host its sample is on screen, and its window's estimate has left the host.
import type { Page } from "playwright-core";
import { nowSec } from "../../electron/platform/clock.ts";
import { Client } from "../../shared/contract/client.ts";
import type { SampleBlock } from "../../shared/core/stream.ts";
import { openSocket } from "../support/host.ts";

export const DRAWN = "[data-drawn-until-sec]";

/** Notes, at the start of each frame, how far the trace of the frame before reached: by then that one is on screen. */
const watchFrames = (page: Page, durationSec: number) =>
  page.evaluate<{ wallMs: number; reachSec: number }[]>(`new Promise((resolve) => {
    const frames = [];
    const endMs = Date.now() + ${durationSec * 1000};
    let reachSec;
    requestAnimationFrame(function frame() {
      if (reachSec) frames.push({ wallMs: Date.now(), reachSec });
      reachSec = Number(document.querySelector("${DRAWN}").dataset.drawnUntilSec);
      if (Date.now() < endMs) requestAnimationFrame(frame);
      else resolve(frames);
    });
  })`);

/** The blocks and estimates come to this process as a viewer of the remote monitor at `address`. */
export async function watchDelays(page: Page, address: string, durationSec: number) {
  const blocks: SampleBlock[] = [];
  const estimates: { heardSec: number; endIndex: number }[] = [];
  const { transport } = await openSocket(address);
  await new Promise<void>((snapshotCame) => {
    const viewer = new Client({
      onWelcome() {},
      onClose() {},
      onUpdate({ feed, feedRestarts }) {
        if (feedRestarts) return void setTimeout(snapshotCame, 1000);
        for (const item of feed) {
          if (item.kind === "estimate") estimates.push({ heardSec: nowSec(), endIndex: item.endIndex });
          if (item.kind === "samples" && item.streamId === "eeg") blocks.push(item);
        }
      },
    });
    viewer.attach(transport);
  });
  blocks.length = 0;
  const frames = await watchFrames(page, durationSec);
  transport.close();

  const wallAheadSec = Date.now() / 1000 - nowSec();
  // The host notes when a block's last packet came; the others came one period apart before it.
  const samples = blocks.flatMap(({ firstIndex, sampleCount, timeSec, periodSec, arrivalTimeSec }) =>
    Array.from({ length: sampleCount }, (_, at) => ({
      index: firstIndex + at,
      timeSec: timeSec + at * periodSec,
      arrivedSec: Number(arrivalTimeSec) - (sampleCount - 1 - at) * periodSec,
    })),
  );
  return {
    frameRate: (1000 * (frames.length - 1)) / (frames[frames.length - 1].wallMs - frames[0].wallMs),
    traceDelaysMs: samples.flatMap(({ timeSec, arrivedSec }) => {
      const shown = frames.find(({ reachSec }) => reachSec > timeSec + 1e-3);
      return shown && shown !== frames[0] ? shown.wallMs - 1000 * (wallAheadSec + arrivedSec) : [];
    }),
    estimateDelaysMs: estimates.flatMap(({ heardSec, endIndex }) => {
      const last = samples.find(({ index }) => index === endIndex - 1);
      return last ? 1000 * (heardSec - last.arrivedSec) : [];
    }),
  };
}
