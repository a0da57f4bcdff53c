import { Monitor, MonitorOff } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Presentation } from "../../shared/contract/areas/experiment.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";
import { Checkbox, NumberField, Select } from "../ui/fields.tsx";
import { Notice } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";

const WINDOWED = "windowed";

function WindowDialog({ onClose }: { onClose(): void }): ReactNode {
  const presentation = useTopic("presentation");
  const isDesktop = useConnection().welcome?.shell === "desktop";
  const { result: displays = [] } = useQuery("presentation.displays");
  const [address, setAddress] = useState<string>();
  if (!presentation) return null;
  const { displayId, photodiode, displayOffsetMs, connectedCount } = presentation;
  const set = (changes: Partial<Presentation>): void =>
    void call("presentation.set", { ...presentation, ...changes }).catch(showProblem);

  async function open(): Promise<void> {
    const opened = await call("presentation.open");
    if (opened.address) setAddress(opened.address);
    else onClose();
  }

  const options = [
    ...displays.map(({ id, label, primary }) => ({
      id,
      label: `Full screen on ${label}${primary ? " (main display)" : ""}`,
    })),
    { id: WINDOWED, label: "In a window, for rehearsal" },
  ];
  const actions = (
    <>
      {isDesktop && connectedCount > 0 && <Button onPress={() => call("presentation.close")}>Close the window</Button>}
      <Button onPress={onClose}>Done</Button>
      <Button tone="primary" onPress={open}>
        {isDesktop ? "Open the window" : "Show its address"}
      </Button>
    </>
  );
  return (
    <Dialog title="The participant's window" onClose={onClose} actions={actions}>
      {isDesktop && (
        <Select
          label="Where"
          description="The participant's window gets the keyboard when you start or go on. If you click in your own window, their keys stop working until you click in theirs."
          options={options}
          value={displays.some(({ id }) => id === displayId) ? displayId : WINDOWED}
          onChange={(id) => set({ displayId: id === WINDOWED ? null : id })}
        />
      )}
      <Checkbox
        label="Show a photodiode patch"
        description="A square in the lower right corner: white during a stimulus, else black."
        value={photodiode}
        onChange={(on) => set({ photodiode: on })}
      />
      <NumberField
        label="Display offset in ms"
        description="The delay that you measured between a marker and the patch lighting up. It is added to every stimulus onset."
        minValue={-100}
        maxValue={500}
        value={displayOffsetMs}
        onChange={(offsetMs) => set({ displayOffsetMs: offsetMs || 0 })}
      />
      {address && (
        <Notice title="Open this on the participant's display, and click it once:">
          <a href={address} target="_blank" rel="noreferrer" className="visit-address">
            {address}
          </a>
        </Notice>
      )}
    </Dialog>
  );
}

const showDialog = (): void => void ask<void>((answer) => <WindowDialog onClose={answer} />);

export function WindowButton(): ReactNode {
  const isOpen = Boolean(useTopic("presentation")?.connectedCount);
  return (
    <Button icon={isOpen ? Monitor : MonitorOff} onPress={showDialog}>
      Participant's window
    </Button>
  );
}

/** Warns, in each stage that shows the participant something, if the participant's window is not ready. */
export function WindowNotice(): ReactNode {
  const count = useTopic("presentation")?.connectedCount ?? 0;
  if (count === 1) return null;
  return (
    <Notice tone="warning" actions={<Button onPress={showDialog}>Set it up</Button>}>
      {count === 0 ? "The participant's window is not open." : "More than one participant's window is open."}
    </Notice>
  );
}
