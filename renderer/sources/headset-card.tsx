import { Check, Usb } from "lucide-react";
import type { ReactNode } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import type { DeviceList } from "../../shared/devices/listing.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Badge } from "../ui/layout.tsx";
import { ProblemNotice } from "../ui/states.tsx";
import { SourceCard } from "./source-card.tsx";

function ReceiverBadge({ list }: { list: DeviceList | undefined }): ReactNode {
  if (!list) return <Badge>Searching…</Badge>;
  if (list.unavailable.length > 0) return <Badge tone="warning">Unavailable</Badge>;
  if (list.devices.length === 0) return <Badge>No receiver</Badge>;
  if (list.devices.every(({ problem }) => problem)) return <Badge tone="warning">No permission</Badge>;
  return (
    <Badge tone="good" icon={Check}>
      Receiver found
    </Badge>
  );
}

export function HeadsetCard({ source, receivers: list }: { source: SourceChoice; receivers?: DeviceList }): ReactNode {
  const receivers = list?.devices ?? [];
  const unavailable = list?.unavailable[0];
  const actions = receivers.map(({ source: spec, description, problem }) => (
    <Button key={spec} tone="primary" onPress={() => call("sources.connect", { source: spec })}>
      {problem ? "Show how to allow it" : receivers.length > 1 ? `Connect ${description}` : "Connect headset"}
    </Button>
  ));
  const nextStep =
    receivers.length > 0 ? "Switch the headset on and connect." : "Plug the receiver in and switch the headset on.";
  const wait = (
    <Button isDisabled={Boolean(unavailable)} onPress={() => call("sources.connect", { source: source.name })}>
      Wait for the headset
    </Button>
  );
  return (
    <SourceCard
      icon={Usb}
      source={{ ...source, description: `${source.description} ${unavailable ? "" : nextStep}` }}
      badge={<ReceiverBadge list={list} />}
      actions={receivers.length > 0 ? actions : wait}
    >
      {unavailable && <ProblemNotice tone="warning" problem={unavailable} />}
    </SourceCard>
  );
}
