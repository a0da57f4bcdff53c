import { statSync } from "node:fs";
import { UserError } from "../../shared/core/errors.ts";
import { replayBluetooth } from "./bluetooth/capture.ts";
import { isUsbCapture, usbCaptureSource } from "./epoc/capture.ts";
import { type Feed, feedSource } from "./feed.ts";
import { Pace } from "./pace.ts";
import type { LiveSource, SourceSettings, SourceType } from "./source-type.ts";

function captureSource(path: string | undefined, settings: SourceSettings): LiveSource {
  if (!path || !statSync(path).isFile()) {
    throw new UserError("capture-no-file", {
      problem: "A capture needs its file.",
      remedy: "Give it as capture:FILE.",
    });
  }
  if (isUsbCapture(path)) return usbCaptureSource(path, settings.speed ?? 1);
  let pace: Pace | undefined;
  const drive = (feed: Feed): Promise<void> => {
    pace = new Pace(settings.speed ?? 1, feed);
    return replayBluetooth(path, feed, pace);
  };
  const source = feedSource(drive, () => true);
  return Object.assign(source, { clockSec: () => pace?.nowSec() });
}

export const capture: SourceType = {
  name: "capture",
  label: "Device capture",
  description: "Play a log of a device's raw packets through the same driver as the device.",
  argument: { name: "FILE", label: "Capture", isRequired: true, isFile: true },
  create: captureSource,
};
