import { FlaskConical } from "lucide-react";
import { type ReactNode, useState } from "react";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { SourceCard } from "./source-card.tsx";

const RATES = [
  { id: "128", label: "128 Hz" },
  { id: "256", label: "256 Hz" },
] as const;

export function SimulatorCard({ isSuggested }: { isSuggested: boolean }): ReactNode {
  const [rate, setRate] = useState<(typeof RATES)[number]["id"]>("128");
  const start = (): Promise<void> =>
    call("sources.connect", { source: "simulator", rateHz: rate === "128" ? 128 : 256 });
  return (
    <SourceCard
      icon={FlaskConical}
      title="Simulator"
      actions={
        <>
          <Button tone={isSuggested ? "primary" : "plain"} onPress={start}>
            Start simulator
          </Button>
          <Segmented label="Simulated rate" hideLabel options={RATES} value={rate} onChange={setRate} />
        </>
      }
    >
      <p className="muted">
        Try everything without a headset. You steer the simulated wearer, and all that it produces is labelled as
        simulated.
      </p>
    </SourceCard>
  );
}
