import type { cleaningCommands } from "../../../shared/contract/areas/cleaning.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type CleaningService = Service<typeof cleaningCommands>;

export async function createCleaningService(_context: HostContext, _library: LibraryService): Promise<CleaningService> {
  return { handlers: {} };
}
