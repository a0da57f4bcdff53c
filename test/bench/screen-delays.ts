// How long after a packet reaches the host its sample is on screen, and its window's estimate is in the page.
import type { Page } from "playwright-core";
import { nowSec } from "../../electron/platform/clock.ts";
import { CONTRACT_VERSION } from "../../shared/contract/messages.ts";
import type { SampleBlock } from "../../shared/core/stream.ts";

export const DRAWN = "[data-drawn-until-sec]";

type Seen = {
  /** At the start of each frame, how far the trace of the frame before reached: by then that one is on screen. */
  frames: { wallMs: number; reachSec: number }[];
  blocks: Omit<SampleBlock, "values">[];
  estimates: { wallMs: number; endIndex: number }[];
};

/** Runs in the page. It takes the feed on a connection of its own, as one more window would. */
const watcher = (durationSec: number) => `new Promise((resolve) => {
  const seen = { frames: [], blocks: [], estimates: [] };
  const { port1, port2 } = new MessageChannel();
  const send = (message) => {
    const header = new TextEncoder().encode(JSON.stringify(message));
    port1.postMessage(Uint8Array.of(header.length, 0, 0, 0, ...header));
  };
  port1.onmessage = ({ data }) => {
    const length = new DataView(data.buffer, data.byteOffset).getUint32(0, true);
    const { type, feed, feedRestarts } = JSON.parse(new TextDecoder().decode(data.subarray(4, 4 + length)));
    if (type !== "update") return;
    send({ type: "ack" });
    if (feedRestarts) return setTimeout(start, 1000);
    for (const { values, ...item } of recording ? feed : []) {
      if (item.kind === "estimate") seen.estimates.push({ wallMs: Date.now(), endIndex: item.endIndex });
      if (item.kind === "samples" && item.streamId === "eeg") seen.blocks.push(item);
    }
  };
  let recording = false;
  let reachSec;
  function frame() {
    if (reachSec) seen.frames.push({ wallMs: Date.now(), reachSec });
    reachSec = Number(document.querySelector("${DRAWN}").dataset.drawnUntilSec);
    if (recording) requestAnimationFrame(frame);
  }
  function start() {
    recording = true;
    requestAnimationFrame(frame);
    setTimeout(() => { recording = false; port1.close(); resolve(seen); }, ${durationSec * 1000});
  }
  postMessage(circumplexDesktop.connectMessage, "*", [port2]);
  send({ type: "hello", version: ${CONTRACT_VERSION}, clientId: "watcher" });
})`;

export async function watchDelays(page: Page, durationSec: number) {
  const { frames, blocks, estimates } = await page.evaluate<Seen>(watcher(durationSec));
  const wallAheadSec = Date.now() / 1000 - nowSec();
  // The host notes when a block's last packet came; the others came one period apart before it.
  const samples = blocks.flatMap(({ firstIndex, sampleCount, timeSec, periodSec, arrivalTimeSec }) =>
    Array.from({ length: sampleCount }, (_, at) => ({
      index: firstIndex + at,
      timeSec: timeSec + at * periodSec,
      arrivedMs: 1000 * (wallAheadSec + Number(arrivalTimeSec) - (sampleCount - 1 - at) * periodSec),
    })),
  );
  const lastFrame = frames[frames.length - 1];
  return {
    frameRate: (1000 * (frames.length - 1)) / (lastFrame.wallMs - frames[0].wallMs),
    traceDelaysMs: samples.flatMap(({ timeSec, arrivedMs }) => {
      const shown = frames.find(({ reachSec }) => reachSec > timeSec + 1e-3);
      return shown ? shown.wallMs - arrivedMs : [];
    }),
    estimateDelaysMs: estimates.flatMap(({ wallMs, endIndex }) => {
      const last = samples.find(({ index }) => index === endIndex - 1);
      return last ? wallMs - last.arrivedMs : [];
    }),
  };
}
