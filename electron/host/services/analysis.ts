import type { analysisCommands } from "../../../shared/contract/areas/analysis.ts";
import type { HostContext, Service } from "../service.ts";
import type { LibraryService } from "./library.ts";

export type AnalysisService = Service<typeof analysisCommands>;

export async function createAnalysisService(_context: HostContext, _library: LibraryService): Promise<AnalysisService> {
  return { handlers: {} };
}
