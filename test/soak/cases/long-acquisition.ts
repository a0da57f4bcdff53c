// A day of an EPOC X at 256 Hz with loss, drift, repeats and reconnections, through the real source on a fake clock.
import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { epocSource } from "../../../electron/sources/epoc/source.ts";
import { Random } from "../../../shared/core/random.ts";
import { encodeFeatureReport } from "../../../shared/devices/emotiv/feature-report.ts";
import { countingHeadset, spelledIndex, TEST_SERIAL } from "../../support/devices.ts";

const SIZES = { quick: { hours: 0.1, reconnectionCount: 6 }, full: { hours: 24, reconnectionCount: 500 } };
const RATE_HZ = 256;
const LOSS_SHARE = 0.005;
const REPEAT_SHARE = 0.002;
const JITTER_SEC = 0.016;
const GROWTH_LIMIT_MB = 4;

/** The crystal runs 0.04% fast, and wanders by 20 ppm over some hours as it warms and cools. */
const takenSec = (index: number) => index / 256.1 + 0.03 * Math.sin(index / RATE_HZ / 1500);

function heapMb() {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

function fakeReceiver(feature: Uint8Array) {
  const handles = new Set<EventEmitter>();
  const interfaces = [
    { vendorId: 0x1234, productId: 0xed02, serialNumber: TEST_SERIAL, path: "eeg", interface: 1, release: 6 },
  ];
  async function open() {
    const handle = Object.assign(new EventEmitter(), {
      getFeatureReport: async () => feature,
      close: async () => void handles.delete(handle),
    });
    handles.add(handle);
    return handle;
  }
  const emit = (name: string, value: unknown) => {
    for (const handle of handles) handle.emit(name, value);
  };
  async function reopened() {
    while (![...handles].some((handle) => handle.listenerCount("data") > 0))
      await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return { hid: { list: async () => interfaces, open }, handles, emit, reopened };
}

async function audit(events) {
  const totals = { received: 0, lost: 0, outageCount: 0, worstSec: 0, motion: 0 };
  for await (const event of events) {
    if (event.streamId === "motion" && event.kind === "samples") totals.motion += event.sampleCount;
    if (event.streamId !== "eeg") continue;
    assert.equal(event.firstIndex, totals.received + totals.lost, "an index is unaccounted for");
    if (event.kind === "gap") {
      totals.lost += event.lostSampleCount;
      totals.outageCount += Number(event.cause === "outage");
      continue;
    }
    const { values, sampleCount: count, firstIndex, timeSec, periodSec } = event;
    for (let at = 0; at < count; at++) {
      assert.equal(
        spelledIndex([values[at], values[count + at], values[2 * count + at]]),
        firstIndex + at,
        "a sample is out of place",
      );
      // A marker stamped when this sample was taken is placed by this time.
      totals.worstSec = Math.max(totals.worstSec, Math.abs(timeSec + at * periodSec - takenSec(firstIndex + at)));
    }
    totals.received += count;
  }
  return totals;
}

export default async function longAcquisition(size: "quick" | "full") {
  const { hours, reconnectionCount } = SIZES[size];
  const { headset, report, encoder } = countingHeadset({ eegRateHz: RATE_HZ });
  const receiver = fakeReceiver(encodeFeatureReport(headset));
  const random = new Random(24);
  const stopper = new AbortController();
  const sent = { eeg: 0, motion: 0, repeats: 0 };
  let nowSec = 0;
  let repeatsSeen = 0;
  const context = {
    stop: stopper.signal,
    nowSec: () => nowSec,
    report(status) {
      repeatsSeen = status.repeatedPacketCount ?? repeatsSeen;
    },
  };
  const audited = epocSource(undefined, async () => receiver.hid)
    .open(context)
    .then(({ events }) => audit(events));
  audited.catch(() => stopper.abort());

  function transmit(bytes: Uint8Array, stream: "eeg" | "motion", mayFail: boolean) {
    if (mayFail && random.uniform() < LOSS_SHARE) return;
    receiver.emit("data", bytes);
    sent[stream]++;
    if (!mayFail || random.uniform() >= REPEAT_SHARE) return;
    receiver.emit("data", bytes);
    sent.repeats++;
  }

  const stretch = Math.floor((hours * 3600 * RATE_HZ) / (reconnectionCount + 1));
  const usage = [];
  let index = 0;
  for (let round = 0; round <= reconnectionCount && !stopper.signal.aborted; round++) {
    await receiver.reopened();
    for (const end = (round + 1) * stretch; index < end; index++) {
      nowSec = Math.max(nowSec, takenSec(index) + JITTER_SEC * random.uniform());
      // The first and last samples must come, or nothing could say that they were ever taken.
      const mayFail = index > 0 && index < end - 8;
      transmit(report(index), "eeg", mayFail);
      if (index % 8 === 0) transmit(encoder.motion(index / 8, [1, 0, 0, 0], [0, 0, 1]), "motion", mayFail);
      if (index % 64 === 0) await setImmediate();
    }
    if (round === 1 || round === reconnectionCount) {
      usage.push({ mb: heapMb(), handleCount: receiver.handles.size + process.getActiveResourcesInfo().length });
    }
    if (round === reconnectionCount) break;
    receiver.emit("error", "unplugged");
    await setImmediate();
    // One outage in four is a whole number of counter cycles.
    index += round % 4 === 0 ? RATE_HZ * (1 + random.integer(20)) : 1 + random.integer(20 * RATE_HZ);
  }
  while (repeatsSeen < sent.repeats && !stopper.signal.aborted) await new Promise((resolve) => setTimeout(resolve, 50));
  stopper.abort();
  const totals = await audited;

  assert.deepEqual(
    [
      totals.received,
      totals.received + totals.lost,
      totals.motion,
      totals.outageCount,
      repeatsSeen,
      receiver.handles.size,
    ],
    [sent.eeg, index, sent.motion, reconnectionCount, sent.repeats, 0],
  );
  assert.ok(totals.worstSec < 1 / RATE_HZ, `a sample's time is ${totals.worstSec} s off`);
  const [early, late] = usage;
  assert.ok(late.mb - early.mb < GROWTH_LIMIT_MB, `memory grew from ${early.mb} to ${late.mb} MB`);
  if (size === "full")
    assert.ok(late.handleCount <= early.handleCount, `handles grew from ${early.handleCount} to ${late.handleCount}`);
  return [
    `${hours} h and ${reconnectionCount} reconnections: ${totals.received} samples in place, ${totals.lost} declared lost`,
    `${repeatsSeen} repeats dropped, worst time error ${(totals.worstSec * 1000).toFixed(2)} ms`,
    `memory ${early.mb.toFixed(1)} → ${late.mb.toFixed(1)} MB, handles ${early.handleCount} → ${late.handleCount}`,
  ].join(", ");
}
