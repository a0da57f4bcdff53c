import type { BadElectrode, reviewCommands } from "../../../shared/contract/areas/review.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import { channelNames, eegOf } from "../../../shared/core/stream.ts";
import type { AddedMarker } from "../../../shared/formats/library.ts";
import {
  addToLog,
  electrodeAmong,
  exclusionsOfRecording,
  readLog,
  recordingLogPath,
} from "../../storage/library/exclusions.ts";
import { readAddedMarkers, replaceAddedMarker } from "../../storage/review/added-markers.ts";
import { type ReviewWorker, startReview } from "../../workers/review-job.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type ReviewService = Service<typeof reviewCommands>;

type Asked = { readonly fileId: string; readonly read?: ReadOptions };

async function badElectrodesAt(path: string): Promise<BadElectrode[]> {
  const ownIds = new Set((await readLog(recordingLogPath(path))).map(({ id }) => id));
  return (await exclusionsOfRecording(path)).flatMap(({ id, electrode, reason }) =>
    electrode === undefined ? [] : { electrode, reason, isOfRecording: ownIds.has(id) },
  );
}

/** A span that runs past the end is cut there. */
function withinRecording(marker: AddedMarker, lengthSec: number): AddedMarker {
  const { timeSec, durationSec } = marker;
  if (timeSec >= 0 && timeSec < lengthSec)
    return { ...marker, durationSec: Math.min(durationSec, lengthSec - timeSec) };
  throw new UserError("outside-recording", {
    problem: `${timeSec} s is outside the recording, which lasts ${Number(lengthSec.toFixed(3))} s.`,
    remedy: "Choose a start within the recording.",
  });
}

export async function createReviewService(
  { files, publish }: HostContext,
  library: LibraryService,
): Promise<ReviewService> {
  let current: { readonly key: string; readonly process: ReviewWorker } | undefined;

  function close(): void {
    current?.process.close();
    current = undefined;
  }

  /** Every command names its file, so a process that has ended is simply started again. */
  async function processFor({ fileId, read }: Asked): Promise<ReviewWorker> {
    const key = JSON.stringify([fileId, read]);
    if (current?.key !== key || current.process.hasEnded()) {
      close();
      publish("review", { fileId, readSec: 0, isComplete: false });
      const process = startReview(files.pathOf(fileId), read, (progress) => publish("review", { fileId, ...progress }));
      current = { key, process };
    }
    const { process } = current;
    await process.opened;
    return process;
  }

  library.onRemoval(close);
  return {
    handlers: {
      async "review.open"(asked) {
        // The file may have grown since it was last opened.
        close();
        const { opened } = await processFor(asked);
        const path = files.pathOf(asked.fileId);
        return { ...(await opened), added: await readAddedMarkers(path), badElectrodes: await badElectrodesAt(path) };
      },
      "review.page": async ({ fileId, read, ...request }) => (await processFor({ fileId, read })).call("page", request),
      "review.outline": async (asked) => (await processFor(asked)).call("outline", undefined),
      async "review.saveMarker"({ marker, ...asked }) {
        const fitted = withinRecording(marker, await (await processFor(asked)).call("lengthSec", undefined));
        return replaceAddedMarker(files.pathOf(asked.fileId), marker.id, fitted).finally(library.changed);
      },
      "review.removeMarker": ({ fileId, id }) => replaceAddedMarker(files.pathOf(fileId), id).finally(library.changed),
      async "review.markElectrode"({ fileId, read, ...change }) {
        const { streams } = await (await processFor({ fileId, read })).opened;
        const electrode = electrodeAmong(channelNames(eegOf(streams)), change.electrode);
        await addToLog(recordingLogPath(files.pathOf(fileId)), { ...change, electrode }).finally(library.changed);
        return badElectrodesAt(files.pathOf(fileId));
      },
      "review.close": close,
    },
    close,
  };
}
