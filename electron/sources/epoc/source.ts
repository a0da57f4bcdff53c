import type { Source } from "../../../shared/core/source.ts";
import { EmotivDecoder } from "../../../shared/devices/emotiv/decoder.ts";
import { parseFeatureReport } from "../../../shared/devices/emotiv/feature-report.ts";
import { REPORT_BYTE_COUNT } from "../../../shared/devices/emotiv/packets.ts";
import { NO_RECEIVER, otherReceiver } from "../../../shared/devices/emotiv/problems.ts";
import { nodeCrypto } from "../crypto.ts";
import { type Feed, feedSource } from "../feed.ts";
import { PacketTap } from "../packet-tap.ts";
import { pause, watch } from "../pause.ts";
import type { SourceType } from "../source-type.ts";
import { USB } from "./capture.ts";
import {
  findReceivers,
  type Hid,
  type HidHandle,
  listReceivers,
  loadHid,
  type Receiver,
  whyNotOpened,
} from "./receivers.ts";

const SEARCH_INTERVAL_SEC = 0.5;
const FEATURE_INTERVAL_SEC = 0.5;
/** While no headset has been heard, each of several receivers is listened to for this long. */
const TURN_SEC = 1.5;

export const epoc: SourceType = {
  name: "epoc",
  label: "Emotiv headset",
  description: "EPOC X, EPOC+ or EPOC through its USB receiver.",
  argument: { name: "SERIAL", label: "Receiver's serial number" },
  isMain: true,
  create: (serial) => epocSource(serial),
  list: listReceivers,
};

/** An Emotiv headset through its USB receiver: the one with this `serial`, or else the first on which a headset is heard. */
export function epocSource(serial: string | undefined, getHid: () => Promise<Hid> = loadHid): Source {
  return feedSource(async (feed) => drive(await getHid(), serial, feed));
}

async function drive(hid: Hid, serial: string | undefined, feed: Feed): Promise<void> {
  let wantedSerial = serial;
  const decoder = new EmotivDecoder(nodeCrypto, feed);
  feed.onSleep = (durationSec) => decoder.slept(durationSec);
  const search = async (): Promise<Receiver[]> => findReceivers(await hid.list().catch(() => []));
  const mayMoveOn = async (): Promise<boolean> =>
    wantedSerial === undefined && !decoder.hasDecoded && (await search()).length > 1;
  for (let turn = 0; !feed.stop.aborted; turn++) {
    const receivers = await search();
    const allowed = receivers.filter((found) => wantedSerial === undefined || found.serial === wantedSerial);
    const receiver = allowed[turn % allowed.length];
    if (receiver) {
      await read(hid, receiver, decoder, feed, mayMoveOn);
      // Any other receiver is another person's, and a recording must not move to it.
      if (decoder.hasDecoded) wantedSerial = receiver.serial;
    } else {
      feed.report(wantedSerial && receivers.length > 0 ? otherReceiver(wantedSerial) : NO_RECEIVER);
    }
    await pause(SEARCH_INTERVAL_SEC, feed.stop);
  }
}

/** Returns when the receiver is unplugged, fails to open, or is silent while `mayMoveOn`, or when the feed stops. */
async function read(
  hid: Hid,
  receiver: Receiver,
  decoder: EmotivDecoder,
  feed: Feed,
  mayMoveOn: () => Promise<boolean>,
): Promise<void> {
  const attempts = await Promise.allSettled(receiver.paths.map((path) => hid.open(path)));
  const handles = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? [attempt.value] : []));
  if (handles.length === 0) {
    feed.report(whyNotOpened(receiver, attempts.find((attempt) => attempt.status === "rejected")?.reason));
    return;
  }
  decoder.connect(receiver.serial, feed.nowSec());
  const tap = new PacketTap();
  tap.describe(USB.receiver, new TextEncoder().encode(receiver.serial));
  let quietSinceSec = feed.nowSec();
  let leave = (): void => {};
  const left = new Promise<void>((resolve) => {
    leave = resolve;
    for (const handle of handles) {
      handle.on("error", leave);
      const receive = listenerFor(handle, decoder, feed, tap);
      // node-hid starts a read for each listener of "data", and a second read throws.
      handle.on("data", (bytes) => {
        quietSinceSec = feed.nowSec();
        receive(bytes);
      });
    }
  });
  await watch(feed.stop, left, () => {
    decoder.tick(feed.nowSec());
    if (feed.nowSec() - quietSinceSec < TURN_SEC) return;
    quietSinceSec = feed.nowSec();
    void mayMoveOn().then((may) => may && leave());
  });
  await Promise.allSettled(handles.map((handle) => handle.close()));
  decoder.flush();
}

function listenerFor(
  handle: HidHandle,
  decoder: EmotivDecoder,
  feed: Feed,
  tap: PacketTap,
): (bytes: Uint8Array) => void {
  let nextRequestSec = Number.NEGATIVE_INFINITY;
  // Until a headset sends, the feature report may describe the one paired before; so it is read only after data.
  const describe = async (): Promise<void> => {
    nextRequestSec = Number.POSITIVE_INFINITY;
    const report = await handle.getFeatureReport(0, REPORT_BYTE_COUNT).catch(() => undefined);
    if (report) tap.describe(USB.feature, report);
    decoder.describeHeadset(report && parseFeatureReport(report));
    nextRequestSec = feed.nowSec() + FEATURE_INTERVAL_SEC;
  };
  return (bytes) => {
    const nowSec = feed.nowSec();
    tap.add(USB.read, bytes, nowSec);
    decoder.push(bytes, nowSec);
    if (decoder.wantsFeatureReport && nowSec >= nextRequestSec) void describe();
  };
}
