import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import type { SourceSummary } from "../../shared/core/source.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { connectToFile, DeviceDialog, RememberedDevices } from "./device-dialog.tsx";
import { lossText, SourceBadge } from "./source-status.tsx";

const ADD = { add: true };

function SourceRow(source: SourceSummary): ReactNode {
  const { name, status, receivedSampleCount } = source;
  const battery = status.batteryPercent === undefined ? "" : `, battery ${Math.round(status.batteryPercent)}%`;
  return (
    <div className="row">
      <div className="grow">
        <strong>{name}</strong>
        <div className="muted">
          {status.problem?.problem ?? `Received ${receivedSampleCount} samples, ${lossText(source)}${battery}`}
        </div>
      </div>
      <SourceBadge {...source} />
      <Button aria-label={`Remove ${name}`} onPress={() => call("sources.remove", { name })}>
        Remove
      </Button>
    </div>
  );
}

function SourcesDialog({ onClose }: { onClose(): void }): ReactNode {
  const sources = useTopic("live")?.status?.sources ?? [];
  const kinds = (useTopic("sources") ?? []).filter(
    ({ name, canList, argument }) => name !== "simulator" && (canList || argument?.isFile),
  );
  const [searched, setSearched] = useState<SourceChoice>();
  if (searched) return <DeviceDialog source={searched} options={ADD} onClose={() => setSearched(undefined)} />;
  return (
    <Dialog title="Add a source" actions={<Button onPress={onClose}>Close</Button>} onClose={onClose}>
      <p className="muted">
        A strap, an LSL stream or a second headset is recorded in the same file, on the same clock. Add it before you
        record, since every source connects again.
      </p>
      <div className="source-choices">
        {sources.map((source) => (
          <SourceRow key={source.name} {...source} />
        ))}
        {kinds.map((source) => (
          <RememberedDevices key={source.name} source={source} options={ADD} />
        ))}
      </div>
      <div className="source-actions">
        {kinds.map((kind) => (
          <Button
            key={kind.name}
            icon={Plus}
            onPress={() => (kind.canList ? setSearched(kind) : connectToFile(kind, ADD))}
          >
            {kind.label}…
          </Button>
        ))}
      </div>
    </Dialog>
  );
}

/** Opens the list of the sources, where one can be added or removed. The list closes when the sources change. */
export function SourcesButton(): ReactNode {
  const sourceName = useTopic("live")?.sourceName;
  const [openedFor, setOpenedFor] = useState<string | null>();
  if (openedFor !== undefined && openedFor !== sourceName) setOpenedFor(undefined);
  return (
    <>
      <Button icon={Plus} onPress={() => setOpenedFor(sourceName)}>
        Add source…
      </Button>
      {openedFor !== undefined && <SourcesDialog onClose={() => setOpenedFor(undefined)} />}
    </>
  );
}
