import type { reviewCommands } from "../../../shared/contract/areas/review.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type ReviewService = Service<typeof reviewCommands>;

export async function createReviewService(_context: HostContext, _library: LibraryService): Promise<ReviewService> {
  return { handlers: {} };
}
