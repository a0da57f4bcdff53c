import * as z from "zod";
import {
  type IntegrationsState,
  type OscChoice,
  oscChoiceSchema,
} from "../../../../shared/contract/areas/integrations.ts";
import type { Problem } from "../../../../shared/core/errors.ts";
import { OscOutlet } from "../../../outlets/osc.ts";
import { nowSec } from "../../../platform/clock.ts";
import type { SettingsSection } from "../../../storage/settings.ts";
import type { HostContext } from "../../service.ts";

const { enabled, host, port } = oscChoiceSchema.shape;
const settingsSchema = z.object({
  enabled: enabled.default(false),
  host: host.default("127.0.0.1"),
  port: port.default(9000),
});

export class OscIntegration {
  private readonly settings: SettingsSection<OscChoice>;
  private outlet: OscOutlet | undefined;
  private problem: Problem | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly onChange: () => void,
  ) {
    this.settings = context.settings.section("osc", settingsSchema);
    context.acquisition.events.add((event) => event.kind === "estimate" && this.outlet?.push(event));
    this.start();
  }

  get state(): IntegrationsState["osc"] {
    return { ...this.settings.get(), problem: this.problem };
  }

  async update(changes: Partial<OscChoice>): Promise<void> {
    const saved = this.settings.update(changes);
    this.close();
    this.start();
    this.onChange();
    await saved;
  }

  close(): void {
    this.outlet?.close();
    this.outlet = undefined;
    this.problem = undefined;
  }

  private start(): void {
    const { enabled, ...target } = this.settings.get();
    if (!enabled) return;
    const outlet = new OscOutlet(target, {
      model: () => this.context.acquisition.state.model,
      nowSec,
      report: (problem) => {
        if (outlet !== this.outlet || problem?.problem === this.problem?.problem) return;
        this.problem = problem;
        this.onChange();
      },
    });
    this.outlet = outlet;
  }
}
