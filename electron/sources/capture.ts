import { statSync } from "node:fs";
import { UserError } from "../../shared/core/errors.ts";
import { replayBluetooth } from "./bluetooth/capture.ts";
import { type Feed, feedSource } from "./feed.ts";
import { Pace } from "./pace.ts";
import type { LiveSource, SourceSettings, SourceType } from "./source-type.ts";

async function replayCapture(path: string, feed: Feed, pace: Pace): Promise<void> {
  await replayBluetooth(path, feed, pace);
}

function captureSource(path: string | undefined, settings: SourceSettings): LiveSource {
  if (!path || !statSync(path).isFile()) {
    throw new UserError("capture-no-file", {
      problem: "A capture needs its file.",
      remedy: "Give it as capture:FILE.",
    });
  }
  let pace: Pace | undefined;
  const drive = (feed: Feed): Promise<void> => {
    pace = new Pace(settings.speed ?? 1, feed);
    return replayCapture(path, feed, pace);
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
