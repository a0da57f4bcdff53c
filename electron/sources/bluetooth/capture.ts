import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import { UserError } from "../../../shared/core/errors.ts";
import type { SourceStatus } from "../../../shared/core/source.ts";
import { replayOrigin } from "../../../shared/core/stream.ts";
import { parseCaptureLine } from "../../../shared/devices/bluetooth/capture-line.ts";
import { BluetoothDriver, type Transport } from "../../../shared/devices/bluetooth/driver.ts";
import { DEVICE_NAME, type Notification } from "../../../shared/devices/bluetooth/profile.ts";
import { nodeCrypto } from "../crypto.ts";
import type { Feed } from "../feed.ts";
import type { Pace } from "../pace.ts";

const TICK_SEC = 0.2;
/** A longer silence, or a step back in time, means that the computer's clock was set or that captures were joined. */
const LONGEST_SILENCE_SEC = 3600;
const LONGEST_STEP_BACK_SEC = 1;

type Line = { readonly number: number; readonly notification: Notification | undefined };

/** Blank lines and lines that start with # are left out. */
async function* linesOf(path: string): AsyncGenerator<Line> {
  const input = createReadStream(path, "utf8");
  let number = 0;
  try {
    for await (const text of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
      number++;
      if (!/^\s*(#|$)/.test(text)) yield { number, notification: parseCaptureLine(text) };
    }
  } finally {
    input.destroy();
  }
}

/** Reads the capture through, to learn what a connection would tell of the device. */
async function survey(path: string): Promise<{ transport: Transport; warnings: string[] }> {
  const characteristics = new Set<string>();
  let name: string | undefined;
  let firstBadNumber: number | undefined;
  let badCount = 0;
  for await (const { number, notification } of linesOf(path)) {
    if (notification?.characteristic === DEVICE_NAME) name ??= new TextDecoder().decode(notification.bytes);
    if (notification) characteristics.add(notification.characteristic);
    else [firstBadNumber, badCount] = [firstBadNumber ?? number, badCount + 1];
  }
  if (characteristics.size === 0) {
    throw new UserError("bad-capture", {
      problem: `"${path}" is not a capture of a device.`,
      remedy: "Each line needs an ISO time, a characteristic and its bytes in hex, separated by tabs.",
    });
  }
  const done = async (): Promise<void> => {};
  const unread = `${badCount} of the capture's lines could not be read, starting at line ${firstBadNumber}. The rest can be used.`;
  return {
    transport: { name, characteristics: [...characteristics], read: done, subscribe: done, write: done },
    warnings: badCount > 0 ? [unread] : [],
  };
}

/** Gives the driver each notification at its time, moved to start now. */
export async function replayBluetooth(path: string, feed: Feed, pace: Pace): Promise<void> {
  const { transport, warnings } = await survey(path);
  let isAnnounced = false;
  let latest: SourceStatus | undefined;
  const driver = new BluetoothDriver(
    {
      announce(origin, streams) {
        isAnnounced = true;
        feed.announce(replayOrigin(origin, basename(path)), streams);
      },
      emit: (event) => feed.emit(event),
      report(status) {
        latest = status;
        feed.report({ ...status, warnings: [...warnings, ...(status.warnings ?? [])] });
      },
    },
    nodeCrypto,
  );
  let nowSec = pace.startSec;
  let tickSec = nowSec + TICK_SEC;
  let offsetSec: number | undefined;
  await driver.start(transport, () => nowSec);
  for await (const { number, notification } of linesOf(path)) {
    if (!notification) continue;
    offsetSec ??= nowSec - notification.arrivalSec;
    const stepSec = notification.arrivalSec + offsetSec - nowSec;
    const hasJumped = stepSec > LONGEST_SILENCE_SEC || stepSec < -LONGEST_STEP_BACK_SEC;
    if (hasJumped) {
      offsetSec -= stepSec;
      if (warnings.length < 3)
        warnings.push(`The capture's time jumps at line ${number}, so later times are not true.`);
    }
    nowSec = Math.max(nowSec, notification.arrivalSec + offsetSec);
    for (; tickSec < nowSec && !feed.stop.aborted; tickSec += TICK_SEC) {
      await pace.until(tickSec);
      driver.tick(tickSec);
    }
    await pace.until(nowSec);
    if (feed.stop.aborted) break;
    if (hasJumped) driver.disconnected();
    driver.push({ ...notification, arrivalSec: nowSec });
    await feed.drained();
  }
  driver.disconnected();
  driver.tick(nowSec);
  if (isAnnounced || feed.stop.aborted) return;
  const tooShort = { problem: `"${path}" holds too little signal to decode.`, remedy: "Make a longer capture." };
  throw new UserError("bad-capture", latest?.state === "undecodable" ? (latest.problem ?? tooShort) : tooShort);
}
