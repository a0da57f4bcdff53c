import type { reviewCommands } from "../../../shared/contract/areas/review.ts";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import { readAddedMarkers, replaceAddedMarker } from "../../storage/review/added-markers.ts";
import { type ReviewWorker, startReview } from "../../workers/review-job.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type ReviewService = Service<typeof reviewCommands>;

type Asked = { readonly fileId: string; readonly read?: ReadOptions };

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
        return { ...(await opened), added: await readAddedMarkers(files.pathOf(asked.fileId)) };
      },
      "review.page": async ({ fileId, read, ...request }) => (await processFor({ fileId, read })).call("page", request),
      "review.outline": async (asked) => (await processFor(asked)).call("outline", undefined),
      "review.saveMarker": ({ fileId, marker }) => replaceAddedMarker(files.pathOf(fileId), marker.id, marker),
      "review.removeMarker": ({ fileId, id }) => replaceAddedMarker(files.pathOf(fileId), id),
      "review.close": close,
    },
    close,
  };
}
