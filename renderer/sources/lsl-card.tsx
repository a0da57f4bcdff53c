import { Network } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { DeviceDialog } from "./device-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

function StreamDialog({ onClose }: { onClose(): void }): ReactNode {
  const { result, ...query } = useQuery("integrations.findStreams");
  const noneFound = "No EEG stream was found. Start the program that sends it, and check the firewall.";
  return (
    <DeviceDialog
      title="EEG streams on this network"
      search={{ ...query, devices: result?.eeg }}
      {...{ noneFound, onClose }}
    />
  );
}

export function LslCard(): ReactNode {
  const [choosing, setChoosing] = useState(false);
  return (
    <SourceCard
      icon={Network}
      title="Lab Streaming Layer"
      actions={<Button onPress={() => setChoosing(true)}>Find streams…</Button>}
    >
      <p className="muted">Any EEG stream on the lab's network, EmotivPRO's included.</p>
      {choosing && <StreamDialog onClose={() => setChoosing(false)} />}
    </SourceCard>
  );
}
