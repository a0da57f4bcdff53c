import type { sourcesCommands } from "../../../shared/contract/areas/sources.ts";
import type { HostContext, Service } from "../service.ts";
import type { IntegrationsService } from "./integrations.ts";

export type SourcesService = Service<typeof sourcesCommands>;

export async function createSourcesService(
  _context: HostContext,
  _integrations: IntegrationsService,
): Promise<SourcesService> {
  return { handlers: {} };
}
