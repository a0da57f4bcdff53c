import type { integrationsCommands } from "../../../shared/contract/areas/integrations.ts";
import type { HostContext, Service } from "../service.ts";

export type IntegrationsService = Service<typeof integrationsCommands>;

export async function createIntegrationsService(_context: HostContext): Promise<IntegrationsService> {
  return { handlers: {} };
}
