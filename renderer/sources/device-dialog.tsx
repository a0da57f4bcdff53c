import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import type { Device } from "../../shared/devices/listing.ts";
import { call, useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Loading, ProblemNotice } from "../ui/states.tsx";

type DeviceDialogProps = {
  readonly source: SourceChoice;
  /** The values of the source's options. */
  readonly options?: Record<string, unknown>;
  readonly children?: ReactNode;
  onClose(): void;
};

export function DeviceRow({
  source,
  name,
  description,
  options,
}: Omit<Device, "kind"> & Pick<DeviceDialogProps, "options">): ReactNode {
  return (
    <div className="row">
      <div className="grow">
        <strong>{name}</strong>
        <div className="muted">{description}</div>
      </div>
      <Button
        aria-label={`Connect to ${name}, ${description}`}
        onPress={() => call("sources.connect", { ...options, source })}
      >
        Connect
      </Button>
    </div>
  );
}

/** The Bluetooth devices that were last connected, which need no search. Other sources remember none. */
export function RememberedDevices({ source, options }: Pick<DeviceDialogProps, "source" | "options">): ReactNode {
  const names = useTopic("rememberedDevices") ?? [];
  if (source.name !== "bluetooth") return null;
  return names.map((name) => (
    <DeviceRow key={name} source={`bluetooth:${name}`} description="Used before" {...{ name, options }} />
  ));
}

/** For a source whose argument is a file. */
export async function connectToFile(source: SourceChoice, options: DeviceDialogProps["options"]): Promise<void> {
  const [file] = await chooseFiles({ title: source.label, mode: "file" });
  if (file) await call("sources.connect", { ...options, source: `${source.name}:${file.id}` });
}

export function DeviceDialog({ source, options, children, onClose }: DeviceDialogProps): ReactNode {
  const { result, loading, reload, ...query } = useQuery("sources.list", { kind: source.name });
  const devices = result?.devices;
  const problem = query.problem ?? result?.unavailable[0];
  const noneFound = `No ${source.deviceNoun ?? "device"} was found. ${source.searchHint ?? ""}`;
  const actions = (
    <>
      <Button icon={RefreshCw} isPending={loading} onPress={reload}>
        Search again
      </Button>
      <Button onPress={onClose}>Close</Button>
    </>
  );
  return (
    <Dialog title={`Connect: ${source.title ?? source.label}`} {...{ actions, onClose }}>
      <div className="source-choices">
        {problem && <ProblemNotice tone="warning" problem={problem} />}
        {!problem && !devices && <Loading label="Searching" />}
        {!problem && devices?.length === 0 && <p className="muted">{noneFound}</p>}
        {devices?.map((device) => (
          <DeviceRow key={device.source + device.description} {...device} options={options} />
        ))}
        {children}
      </div>
    </Dialog>
  );
}
