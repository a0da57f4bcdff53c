import type { recordingCommands } from "../../../shared/contract/areas/recording.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type RecordingService = Service<typeof recordingCommands>;

export async function createRecordingService(
  _context: HostContext,
  _library: LibraryService,
): Promise<RecordingService> {
  return { handlers: {} };
}
