import { type ReactNode, useState } from "react";
import type { IntegrationsState } from "../../shared/contract/areas/integrations.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { Badge, Panel } from "../ui/layout.tsx";
import { showDone } from "../ui/toasts.tsx";
import { FileSetting } from "./file-setting.tsx";

export function CortexPanel({ cortex }: Pick<IntegrationsState, "cortex">): ReactNode {
  const [clientId, setClientId] = useState(cortex.clientId);
  const [secret, setSecret] = useState("");
  async function save(): Promise<void> {
    await call("integrations.setCortex", { clientId, ...(secret ? { secret } : {}) });
    setSecret("");
    showDone("Cortex credentials saved.");
  }
  const isChanged = secret !== "" || clientId !== cortex.clientId;
  const keeping = cortex.secretIsKept
    ? "Kept in the system's keychain."
    : "Kept only until Circumplex quits, as there is no keychain here.";
  return (
    <Panel title="Emotiv Cortex" actions={cortex.hasSecret && <Badge tone="good">Set up</Badge>}>
      <p className="muted">Register an application in your Emotiv account, and enter its credentials.</p>
      <TextField label="Client ID" maxLength={200} value={clientId} onChange={setClientId} />
      <TextField
        label="Client secret"
        type="password"
        maxLength={500}
        placeholder={cortex.hasSecret ? "Saved; type to replace it" : undefined}
        description={keeping}
        value={secret}
        onChange={setSecret}
      />
      <div className="row">
        <Button isDisabled={!isChanged || clientId.trim() === ""} onPress={save}>
          Save credentials
        </Button>
        {cortex.hasSecret && (
          <Button tone="quiet" onPress={() => call("integrations.setCortex", { secret: "" })}>
            Forget the secret
          </Button>
        )}
      </div>
      <FileSetting
        label="Emotiv's root certificate"
        fileName={cortex.caName}
        whenNone="None: you confirm a fingerprint on first connecting."
        onChange={(caFileId) => call("integrations.setCortex", { caFileId })}
      />
      {cortex.fingerprint && (
        <div className="row">
          <pre className="grow">{cortex.fingerprint}</pre>
          <Button tone="quiet" onPress={() => call("integrations.setCortex", { fingerprint: "" })}>
            Stop trusting
          </Button>
        </div>
      )}
    </Panel>
  );
}
