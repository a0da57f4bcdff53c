import { Bluetooth } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { DeviceDialog, DeviceRow } from "./device-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

function PortDialog({ source, onClose }: { source: SourceChoice; onClose(): void }): ReactNode {
  const [port, setPort] = useState("");
  return (
    <DeviceDialog {...{ source, onClose }}>
      <DeviceRow
        source="mindwave:connector"
        name="ThinkGear Connector"
        description="NeuroSky's program, if it is running on this computer"
      />
      <div className="row source-port">
        <div className="grow">
          <TextField label="Another port" placeholder="/dev/rfcomm0 or COM5" value={port} onChange={setPort} />
        </div>
        <Button
          isDisabled={port.trim() === ""}
          onPress={() => call("sources.connect", { source: `mindwave:${port.trim()}` })}
        >
          Open port
        </Button>
      </div>
    </DeviceDialog>
  );
}

export function MindWaveCard({ source }: { source: SourceChoice }): ReactNode {
  const [choosing, setChoosing] = useState(false);
  return (
    <SourceCard
      icon={Bluetooth}
      source={source}
      actions={<Button onPress={() => setChoosing(true)}>Choose a port…</Button>}
    >
      {choosing && <PortDialog source={source} onClose={() => setChoosing(false)} />}
    </SourceCard>
  );
}
