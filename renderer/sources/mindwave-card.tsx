import { Bluetooth } from "lucide-react";
import { type ReactNode, useState } from "react";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { DeviceDialog, DeviceRow } from "./device-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

function PortDialog({ onClose }: { onClose(): void }): ReactNode {
  const { result, problem, ...query } = useQuery("sources.listPorts");
  const [port, setPort] = useState("");
  const search = { ...query, devices: result?.devices, problem: problem ?? result?.unavailable[0] };
  const noneFound = "No serial port was found. Plug the dongle in, or pair the headset over Bluetooth.";
  return (
    <DeviceDialog title="Connect a MindWave" {...{ search, noneFound, onClose }}>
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

export function MindWaveCard(): ReactNode {
  const [choosing, setChoosing] = useState(false);
  return (
    <SourceCard
      icon={Bluetooth}
      title="NeuroSky MindWave"
      actions={<Button onPress={() => setChoosing(true)}>Choose a port…</Button>}
    >
      <p className="muted">One forehead electrode, by its dongle, Bluetooth or ThinkGear Connector.</p>
      {choosing && <PortDialog onClose={() => setChoosing(false)} />}
    </SourceCard>
  );
}
