import type { experimentCommands } from "../../../shared/contract/areas/experiment.ts";
import type { HostContext, Service } from "../service.ts";
import type { AnalysisService } from "./analysis.ts";
import type { LibraryService } from "./library.ts";
import type { RecordingService } from "./recording.ts";
import type { SourcesService } from "./sources.ts";

export type ExperimentService = Service<typeof experimentCommands>;

export async function createExperimentService(
  _context: HostContext,
  _services: {
    library: LibraryService;
    recording: RecordingService;
    analysis: AnalysisService;
    sources: SourcesService;
  },
): Promise<ExperimentService> {
  return { handlers: {} };
}
