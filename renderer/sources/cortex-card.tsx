import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { call, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { SourceCard } from "./source-card.tsx";

export function CortexCard(): ReactNode {
  const action = useTopic("integrations")?.cortex.hasSecret ? (
    <Button onPress={() => call("sources.connect", { source: "cortex" })}>Connect through Cortex</Button>
  ) : (
    <Button onPress={() => navigate("settings")}>Set up in Settings</Button>
  );
  return (
    <SourceCard icon={KeyRound} title="Emotiv Cortex" actions={action}>
      <p className="muted">Emotiv's official route, for any firmware. It needs their licence for raw EEG.</p>
    </SourceCard>
  );
}
