import { type ReactNode, useState } from "react";
import type { IntegrationsState } from "../../shared/contract/areas/integrations.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, NumberField, TextField } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { ProblemNotice } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";

export function OscPanel({ osc }: Pick<IntegrationsState, "osc">): ReactNode {
  const [host, setHost] = useState(osc.host);
  const [port, setPort] = useState(osc.port);
  const target = host.trim() !== "" && port > 0 ? { host, port } : undefined;
  return (
    <Panel title="OSC">
      <Checkbox
        label="Send estimates to a feedback program"
        description="/circumplex/va, five times a second: valence and arousal from −1 to 1, a validity flag and a sequence number."
        value={osc.enabled}
        onChange={(enabled) => void call("integrations.setOsc", { enabled, ...target }).catch(showProblem)}
      />
      <div className="integration-fields">
        <TextField label="Address" maxLength={253} value={host} onChange={setHost} />
        <NumberField label="Port" minValue={1} maxValue={65535} step={1} value={port} onChange={setPort} />
        <Button isDisabled={!target} onPress={() => call("integrations.setOsc", { ...target })}>
          Apply
        </Button>
      </div>
      {osc.problem && <ProblemNotice tone="warning" problem={osc.problem} />}
    </Panel>
  );
}
