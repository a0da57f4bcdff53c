import type { libraryCommands } from "../../../shared/contract/areas/library.ts";
import type { HostContext, Service } from "../service.ts";

export type LibraryService = Service<typeof libraryCommands>;

export async function createLibraryService(_context: HostContext): Promise<LibraryService> {
  return { handlers: {} };
}
