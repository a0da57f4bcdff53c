import { FlaskConical } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import type { DeviceList } from "../../shared/devices/listing.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { SourceCard } from "./source-card.tsx";

export function SimulatorCard({ source, receivers }: { source: SourceChoice; receivers?: DeviceList }): ReactNode {
  const [{ key, label, unit, choices = [], default: firstRate }] = source.fields;
  const rates = choices.map((rate) => ({ id: String(rate), label: `${rate} ${unit}` }));
  const [rate, setRate] = useState(String(firstRate));
  const start = (): Promise<void> => call("sources.connect", { source: source.name, [key]: Number(rate) });
  const actions = (
    <>
      <Button tone={receivers?.devices.length ? "plain" : "primary"} onPress={start}>
        Start simulator
      </Button>
      <Segmented label={label} hideLabel options={rates} value={rate} onChange={setRate} />
    </>
  );
  return <SourceCard icon={FlaskConical} source={source} actions={actions} />;
}
