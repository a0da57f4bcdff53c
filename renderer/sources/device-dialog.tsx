import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import type { Problem } from "../../shared/core/errors.ts";
import type { Device } from "../../shared/devices/listing.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Loading, ProblemNotice } from "../ui/states.tsx";

type DeviceDialogProps = {
  readonly title: string;
  readonly search: {
    readonly devices?: readonly Device[];
    readonly problem?: Problem;
    readonly loading: boolean;
    reload(): void;
  };
  /** Said when the search finds nothing. */
  readonly noneFound: string;
  readonly children?: ReactNode;
  onClose(): void;
};

export function DeviceRow({ source, name, description }: Omit<Device, "kind">): ReactNode {
  return (
    <div className="row">
      <div className="grow">
        <strong>{name}</strong>
        <div className="muted">{description}</div>
      </div>
      <Button aria-label={`Connect to ${name}, ${description}`} onPress={() => call("sources.connect", { source })}>
        Connect
      </Button>
    </div>
  );
}

export function DeviceDialog({ title, search, noneFound, children, onClose }: DeviceDialogProps): ReactNode {
  const { devices, problem, loading, reload } = search;
  const actions = (
    <>
      <Button icon={RefreshCw} isPending={loading} onPress={reload}>
        Search again
      </Button>
      <Button onPress={onClose}>Close</Button>
    </>
  );
  return (
    <Dialog {...{ title, actions, onClose }}>
      <div className="source-choices">
        {problem && <ProblemNotice tone="warning" problem={problem} />}
        {!problem && !devices && <Loading label="Searching" />}
        {!problem && devices?.length === 0 && <p className="muted">{noneFound}</p>}
        {devices?.map((device) => (
          <DeviceRow key={device.source + device.description} {...device} />
        ))}
        {children}
      </div>
    </Dialog>
  );
}
