import { Eye } from "lucide-react";
import { type ReactNode, useState } from "react";
import * as Aria from "react-aria-components";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import type { SimulatorState } from "../../shared/devices/simulator/state.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, Segmented, Slider } from "../ui/fields.tsx";
import { showProblem } from "../ui/toasts.tsx";

const LINKS = [
  { id: "on", label: "Sending" },
  { id: "headset-off", label: "Headset off" },
  { id: "unplugged", label: "Unplugged" },
] as const;

export function SimulatorSteering({ state: confirmed }: { state: SimulatorState }): ReactNode {
  // A control shows its new value at once, and the host's again once that has been published.
  const [pending, setPending] = useState<{ over: SimulatorState; change: Partial<SimulatorState> }>();
  const state = pending?.over === confirmed ? { ...confirmed, ...pending.change } : confirmed;
  function steer(change: Partial<SimulatorState>): void {
    setPending({ over: confirmed, change });
    call("sources.steer", change).catch(showProblem);
  }
  const signed = { minValue: -1, maxValue: 1, step: 0.1 };
  return (
    <>
      <h3>Hidden state</h3>
      <Slider label="Valence" {...signed} value={state.valence} onChange={(valence) => steer({ valence })} />
      <Slider label="Arousal" {...signed} value={state.arousal} onChange={(arousal) => steer({ arousal })} />
      <Checkbox
        label="Drift by itself"
        description="Only a model trained on the simulator follows this state."
        value={state.wandering}
        onChange={(wandering) => steer({ wandering })}
      />
      <h3>Wearer</h3>
      <div className="row">
        <div className="grow">
          <Checkbox label="Eyes closed" value={state.eyesClosed} onChange={(eyesClosed) => steer({ eyesClosed })} />
        </div>
        <Button icon={Eye} isDisabled={state.eyesClosed} onPress={() => call("sources.blink")}>
          Blink
        </Button>
      </div>
      <Slider
        label="Head movement"
        maxValue={1}
        step={0.1}
        value={state.movement}
        onChange={(movement) => steer({ movement })}
      />
      <h3>Faults</h3>
      <div className="field">
        <span className="field-label">Loose electrodes</span>
        <Aria.ToggleButtonGroup
          className="steering-electrodes"
          aria-label="Loose electrodes"
          selectionMode="multiple"
          selectedKeys={state.badContacts}
          onSelectionChange={(names) => steer({ badContacts: [...names].map(String) })}
        >
          {EPOC_CHANNELS.map((name) => (
            <Aria.ToggleButton key={name} id={name}>
              {name}
            </Aria.ToggleButton>
          ))}
        </Aria.ToggleButtonGroup>
      </div>
      <Slider
        label="Packets lost (%)"
        maxValue={30}
        value={Math.round(state.lossShare * 100)}
        onChange={(percent) => steer({ lossShare: percent / 100 })}
      />
      <Segmented label="Link" options={LINKS} value={state.link} onChange={(link) => steer({ link })} />
    </>
  );
}
