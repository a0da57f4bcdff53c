import { KeyRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import { call, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { DeviceDialog } from "./device-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

export function CortexCard({ source }: { source: SourceChoice }): ReactNode {
  const [isSearching, setSearching] = useState(false);
  const action = useTopic("integrations")?.cortex.hasSecret ? (
    <>
      {" "}
      <Button onPress={() => call("sources.connect", { source: source.name })}>Connect through Cortex</Button>
      <Button onPress={() => setSearching(true)}>Find headsets…</Button>
    </>
  ) : (
    <Button onPress={() => navigate("settings")}>Set up in Settings</Button>
  );
  return (
    <SourceCard icon={KeyRound} source={source} actions={action}>
      {isSearching && <DeviceDialog source={source} onClose={() => setSearching(false)} />}
    </SourceCard>
  );
}
