import "./settings.css";
import { ClipboardCopy } from "lucide-react";
import type { ReactNode } from "react";
import type { Theme } from "../../shared/contract/areas/app.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { IntegrationPanels } from "../integrations/integration-panels.tsx";
import { LibrarySettings } from "../library/library-settings.tsx";
import { Button } from "../ui/button.tsx";
import { copyText } from "../ui/copy.ts";
import { type Choice, Segmented } from "../ui/fields.tsx";
import { Facts, Panel, Screen } from "../ui/layout.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { MonitorPanel } from "./monitor-panel.tsx";

const THEMES: readonly Choice<Theme>[] = [
  { id: "system", label: "System" },
  { id: "light", label: "Light" },
  { id: "dark", label: "Dark" },
];

const copyDiagnostics = async (): Promise<void> => copyText(await call("app.diagnostics"), "Diagnostics copied.");

export function SettingsScreen(): ReactNode {
  const app = useTopic("app");
  const { welcome } = useConnection();
  return (
    <Screen title="Settings">
      <div className="settings-panels">
        <Panel title="Appearance">
          <Segmented
            label="Theme"
            options={THEMES}
            value={app?.theme ?? null}
            onChange={(theme) => call("app.setTheme", theme).catch(showProblem)}
          />
        </Panel>
        <LibrarySettings />
        <MonitorPanel />
        <IntegrationPanels />
        <Panel title="About">
          <Facts
            facts={[
              ["Version", welcome?.appVersion],
              ["Settings and log", app?.homeFolder],
            ]}
          />
          <p className="muted">
            Circumplex is for research only and sends nothing anywhere unless you switch on an output. Diagnostics hold
            versions, the source's state and error codes, and nothing of a participant.
          </p>
          <div className="row">
            <Button icon={ClipboardCopy} onPress={copyDiagnostics}>
              Copy diagnostics
            </Button>
          </div>
        </Panel>
      </div>
    </Screen>
  );
}
