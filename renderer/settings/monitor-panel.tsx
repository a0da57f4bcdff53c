import { ClipboardCopy } from "lucide-react";
import type { ReactNode } from "react";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { copyText } from "../ui/copy.ts";
import { Checkbox } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { showProblem } from "../ui/toasts.tsx";

export function MonitorPanel(): ReactNode {
  const { enabled = false, otherMachines = false, addresses = [] } = useTopic("monitor") ?? {};
  const change = (choice: { enabled: boolean; otherMachines: boolean }): void =>
    void call("app.setMonitor", choice).catch(showProblem);
  return (
    <Panel title="Remote monitor">
      <Checkbox
        label="Serve a read-only live view"
        description="An experimenter opens it in a browser. It cannot control or delay the recording."
        value={enabled}
        onChange={(on) => change({ enabled: on, otherMachines: false })}
      />
      <Checkbox
        label="Let other machines connect"
        description="Anyone with the address can watch, and the connection is not encrypted: use a network you trust."
        isDisabled={!enabled}
        value={otherMachines}
        onChange={(on) => change({ enabled, otherMachines: on })}
      />
      {addresses.map((address) => (
        <div key={address} className="row">
          <pre className="grow">{address}</pre>
          <Button
            icon={ClipboardCopy}
            aria-label="Copy the address"
            onPress={() => copyText(address, "Address copied.")}
          />
        </div>
      ))}
    </Panel>
  );
}
