import { Search } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { IntegrationsState, LslChoice } from "../../shared/contract/areas/integrations.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, TextField } from "../ui/fields.tsx";
import { Badge, Panel } from "../ui/layout.tsx";
import { ProblemNotice } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { FileSetting } from "./file-setting.tsx";

const OUTLETS = [
  ["eeg", "Raw EEG and contact"],
  ["motion", "Motion"],
  ["otherStreams", "Other streams"],
  ["markers", "Markers"],
  ["markerCodes", "Marker codes, for EmotivPRO"],
  ["predictions", "Predictions"],
  ["indices", "Activation and indices"],
] as const;

const change = (changes: Partial<LslChoice>): void => void call("integrations.setLsl", changes).catch(showProblem);

function MarkerStreams({ lsl: { markerStreams, receiving } }: Pick<IntegrationsState, "lsl">): ReactNode {
  const [found, setFound] = useState<readonly string[]>();
  const [typed, setTyped] = useState("");
  const choose = (name: string, on: boolean): void =>
    change({ markerStreams: [...markerStreams.filter((other) => other !== name), ...(on ? [name] : [])] });
  function add(): void {
    choose(typed.trim(), true);
    setTyped("");
  }
  return (
    <>
      <h3>Record markers from</h3>
      {[...new Set([...(found ?? []), ...markerStreams])].map((name) => (
        <div key={name} className="row">
          <div className="grow">
            <Checkbox label={name} value={markerStreams.includes(name)} onChange={(on) => choose(name, on)} />
          </div>
          {markerStreams.includes(name) &&
            (receiving.includes(name) ? <Badge tone="good">Connected</Badge> : <Badge>Waiting</Badge>)}
        </div>
      ))}
      {found?.length === 0 && (
        <p className="muted">No marker stream is running. Add its name, and it is picked up when it starts.</p>
      )}
      <div className="integration-fields">
        <TextField
          label="Marker stream's name"
          hideLabel
          placeholder="Stream name"
          maxLength={300}
          value={typed}
          onChange={setTyped}
        />
        <Button isDisabled={typed.trim() === ""} onPress={add}>
          Add
        </Button>
        <Button icon={Search} onPress={() => call("integrations.findStreams").then(({ markers }) => setFound(markers))}>
          Find
        </Button>
      </div>
    </>
  );
}

export function LslPanel({ lsl }: Pick<IntegrationsState, "lsl">): ReactNode {
  const count = lsl.sending.length;
  const badge = count > 0 && <Badge tone="good">{count === 1 ? "1 stream" : `${count} streams`} on the network</Badge>;
  return (
    <Panel title="Lab Streaming Layer" actions={badge}>
      <p className="muted">LSL has no passwords: anyone on this network can receive what you send.</p>
      <h3>Send</h3>
      <div className="integration-outlets">
        {OUTLETS.map(([key, label]) => (
          <Checkbox key={key} label={label} value={lsl[key]} onChange={(on) => change({ [key]: on })} />
        ))}
      </div>
      <MarkerStreams lsl={lsl} />
      <FileSetting
        label="The liblsl library"
        fileName={lsl.libraryName}
        whenNone="Looked for in the usual places."
        onChange={(libraryFileId) => call("integrations.setLsl", { libraryFileId })}
      />
      {lsl.problem && <ProblemNotice tone="warning" problem={lsl.problem} />}
    </Panel>
  );
}
