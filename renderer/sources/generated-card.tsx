import { Bluetooth, Cable } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { OptionsForm } from "../ui/options-form.tsx";
import { connectToFile, DeviceDialog, RememberedDevices } from "./device-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

/** The card of a source that has none of its own: its options, then a search for devices or a button to connect. */
export function GeneratedCard({ source }: { source: SourceChoice }): ReactNode {
  const { name, label, argument, fields, canList, deviceNoun = "device" } = source;
  const [options, setOptions] = useState<Record<string, unknown>>({});
  const [typed, setTyped] = useState("");
  const [isSearching, setSearching] = useState(false);
  const spec = typed.trim() === "" ? name : `${name}:${typed.trim()}`;
  const action = argument?.isFile ? (
    <Button onPress={() => connectToFile(source, options)}>Choose a file…</Button>
  ) : canList ? (
    <Button onPress={() => setSearching(true)}>Find {deviceNoun}s…</Button>
  ) : (
    <Button
      aria-label={`Connect to ${label}`}
      isDisabled={argument?.isRequired && spec === name}
      onPress={() => call("sources.connect", { ...options, source: spec })}
    >
      Connect
    </Button>
  );
  return (
    <SourceCard icon={name === "bluetooth" ? Bluetooth : Cable} source={source} actions={action}>
      <RememberedDevices {...{ source, options }} />
      {argument && !argument.isFile && !canList && (
        <TextField label={argument.label} value={typed} onChange={setTyped} />
      )}
      <OptionsForm fields={fields} values={options} onChange={setOptions} />
      {isSearching && <DeviceDialog {...{ source, options }} onClose={() => setSearching(false)} />}
    </SourceCard>
  );
}
