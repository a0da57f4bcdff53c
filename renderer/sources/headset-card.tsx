import { Check, Usb } from "lucide-react";
import type { ReactNode } from "react";
import type { DeviceList } from "../../shared/devices/listing.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Badge } from "../ui/layout.tsx";
import { ProblemNotice } from "../ui/states.tsx";
import { SourceCard } from "./source-card.tsx";

function ReceiverBadge({ list }: { list: DeviceList | undefined }): ReactNode {
  if (!list) return <Badge>Searching…</Badge>;
  if (list.unavailable.some(({ kind }) => kind === "epoc")) return <Badge tone="warning">Unavailable</Badge>;
  const receivers = list.devices.filter(({ kind }) => kind === "epoc");
  if (receivers.length === 0) return <Badge>No receiver</Badge>;
  if (receivers.every(({ problem }) => problem)) return <Badge tone="warning">No permission</Badge>;
  return (
    <Badge tone="good" icon={Check}>
      Receiver found
    </Badge>
  );
}

export function HeadsetCard({ list }: { list: DeviceList | undefined }): ReactNode {
  const receivers = list?.devices.filter(({ kind }) => kind === "epoc") ?? [];
  const unavailable = list?.unavailable.find(({ kind }) => kind === "epoc");
  const actions = receivers.map(({ source, description, problem }) => (
    <Button key={source} tone="primary" onPress={() => call("sources.connect", { source })}>
      {problem ? "Show how to allow it" : receivers.length > 1 ? `Connect ${description}` : "Connect headset"}
    </Button>
  ));
  const wait = (
    <Button isDisabled={Boolean(unavailable)} onPress={() => call("sources.connect", { source: "epoc" })}>
      Wait for the headset
    </Button>
  );
  return (
    <SourceCard
      icon={Usb}
      title="Emotiv headset"
      badge={<ReceiverBadge list={list} />}
      actions={receivers.length > 0 ? actions : wait}
    >
      {unavailable ? (
        <ProblemNotice tone="warning" problem={unavailable} />
      ) : (
        <p className="muted">
          EPOC X, EPOC+ or EPOC through its USB receiver.{" "}
          {receivers.length > 0
            ? "Switch the headset on and connect."
            : "Plug the receiver in and switch the headset on."}
        </p>
      )}
    </SourceCard>
  );
}
