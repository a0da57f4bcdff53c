import type { reviewCommands } from "../../../shared/contract/areas/review.ts";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import { readAddedMarkers, replaceAddedMarker } from "../../storage/review/added-markers.ts";
import { ReviewProcess } from "../../workers/review-process.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type ReviewService = Service<typeof reviewCommands>;

type Asked = { readonly fileId: string; readonly read?: ReadOptions };

export async function createReviewService(
  { files, publish }: HostContext,
  library: LibraryService,
): Promise<ReviewService> {
  let current: { readonly key: string; readonly process: ReviewProcess } | undefined;

  function close(): void {
    current?.process.close();
    current = undefined;
  }

  /** Every command names its file, so a process that has ended is simply started again. */
  async function processFor({ fileId, read }: Asked): Promise<ReviewProcess> {
    const key = JSON.stringify([fileId, read]);
    if (current?.key !== key || current.process.hasEnded) {
      close();
      publish("review", { fileId, readSec: 0, isComplete: false });
      const process = new ReviewProcess(files.pathOf(fileId), read, (reading) =>
        publish("review", { fileId, ...reading }),
      );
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
      "review.page": async ({ fileId, read, ...request }) =>
        (await processFor({ fileId, read })).ask({ kind: "page", request }),
      "review.outline": async (asked) => (await processFor(asked)).ask({ kind: "outline" }),
      "review.saveMarker": ({ fileId, marker }) => replaceAddedMarker(files.pathOf(fileId), marker.id, marker),
      "review.removeMarker": ({ fileId, id }) => replaceAddedMarker(files.pathOf(fileId), id),
      "review.close": close,
    },
    close,
  };
}
