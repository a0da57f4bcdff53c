import "./hardware.css";
import { Stethoscope } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import type { CheckOutcome, HardwareState } from "../../shared/contract/areas/hardware.ts";
import { streamLabel } from "../../shared/core/stream.ts";
import { tallyOf } from "../../shared/quality/hardware/judge.ts";
import {
  CAPTURE_SEC,
  type CheckChoices,
  STEPS,
  stepsFor,
  VERDICT_WORDS,
  type WiredInput,
} from "../../shared/quality/hardware/plan.ts";
import { call, useTopic } from "../connection/host.ts";
import { closeOutput } from "../participant/sound.ts";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";
import { Checkbox, Select } from "../ui/fields.tsx";
import { formatClock } from "../ui/format.ts";
import { Badge } from "../ui/layout.tsx";
import { Notice, ProgressBar } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { Flashes, playTone, Tones } from "./cues.tsx";

const TONES = { pass: "good", fail: "danger", skipped: "neutral" } as const;
const GO_ON_TONE = { frequencyHz: 660, durationSec: 0.3 };

function describeDelays({ displayDelaySec, soundDelaySec }: HardwareState["delays"]): string {
  const delays = Object.entries({ display: displayDelaySec, sound: soundDelaySec });
  return delays
    .flatMap(([kind, sec]) => (sec === undefined ? [] : `a ${kind} delay of ${Math.round(1000 * sec)} ms`))
    .join(" and ");
}

function InputChoice({
  label,
  value,
  onChange,
}: {
  label: string;
  value?: WiredInput;
  onChange(input?: WiredInput): void;
}): ReactNode {
  const streams =
    useTopic("live")?.streams.filter(({ kind, rateHz }) => rateHz > 0 && kind !== "contact" && kind !== "motion") ?? [];
  const inputs = streams.flatMap((stream) =>
    stream.channels.map(({ name }, channelIndex) => ({
      id: `${stream.id} ${channelIndex}`,
      label: stream.name ? `${name} (${streamLabel(stream)})` : name,
      input: { streamId: stream.id, channelIndex },
    })),
  );
  return (
    <div className="grow">
      <Select
        label={label}
        options={[{ id: "none", label: "Not wired in" }, ...inputs]}
        value={value ? `${value.streamId} ${value.channelIndex}` : "none"}
        onChange={(chosen) => onChange(inputs.find(({ id }) => id === chosen)?.input)}
      />
    </div>
  );
}

function Choices({
  choices,
  onChange,
}: {
  choices: CheckChoices;
  onChange(change: Partial<CheckChoices>): void;
}): ReactNode {
  const stored = describeDelays(useTopic("hardware")?.delays ?? {});
  const durationSec = stepsFor(choices).reduce((total, step) => total + STEPS[step].durationSec, 0);
  return (
    <>
      <p>
        This shows whether the connected source works with this computer. It takes {formatClock(durationSec)} minutes,
        and saves a report.
      </p>
      <Checkbox
        label="Someone is wearing the headset"
        description="They are asked to close their eyes, blink and move their head."
        value={choices.hasWearer}
        onChange={(hasWearer) => onChange({ hasWearer })}
      />
      <Checkbox
        label={`Save ${CAPTURE_SEC} s of raw signal for a bug report. The wearer consents.`}
        description="For USB and Bluetooth devices. The file holds their signal and the device's serial number. Circumplex sends it nowhere."
        value={choices.consentsToCapture}
        onChange={(consentsToCapture) => onChange({ consentsToCapture })}
      />
      <div className="row">
        <InputChoice label="Photodiode" value={choices.display} onChange={(display) => onChange({ display })} />
        <InputChoice label="Sound loopback" value={choices.sound} onChange={(sound) => onChange({ sound })} />
      </div>
      {(choices.display || choices.sound) && (
        <Notice tone="warning">
          Never wire anything to a headset that someone is wearing. For the photodiode, fill the participant's display
          with this window: its lower right corner will flash.
        </Notice>
      )}
      {stored && (
        <Notice actions={<Button onPress={() => call("hardware.forgetDelays")}>Forget</Button>}>
          Event-related results are corrected for {stored}.
        </Notice>
      )}
    </>
  );
}

function Progress({ step, leftSec, doneShare }: NonNullable<HardwareState["running"]>): ReactNode {
  useEffect(() => {
    if (step === "blink") playTone(GO_ON_TONE.frequencyHz, GO_ON_TONE.durationSec).catch(() => {});
  }, [step]);
  useEffect(() => closeOutput, []);
  return (
    <>
      <p className="hardware-instruction" role="status">
        {STEPS[step].instruction}
      </p>
      <p className="muted number">{leftSec} s left in this step</p>
      <ProgressBar label="Hardware check" doneShare={doneShare} />
      {step === "display" && <Flashes />}
      {step === "sound" && <Tones />}
    </>
  );
}

function Findings({ outcome, wantedCapture }: { outcome: CheckOutcome; wantedCapture: boolean }): ReactNode {
  const { findings, hasPassed, simulated, reportPath, capturePaths, delays } = outcome;
  return (
    <>
      <Notice tone={hasPassed && !simulated ? "good" : "warning"}>
        {tallyOf(outcome)}{" "}
        {describeDelays(delays) && `Event-related results will be corrected for ${describeDelays(delays)}.`}
      </Notice>
      <table className="table hardware-findings" aria-label="Findings">
        <tbody>
          {findings.map(({ name, verdict, text }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>
                <Badge tone={TONES[verdict]}>{VERDICT_WORDS[verdict]}</Badge>
              </td>
              <td>{text}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <p className="muted hardware-path">
        Saved in {[reportPath, ...capturePaths].join(" and ")}.
        {wantedCapture &&
          capturePaths.length === 0 &&
          " There is no capture, because no USB or Bluetooth packet arrived."}
      </p>
    </>
  );
}

function CheckDialog({ onClose }: { onClose(): void }): ReactNode {
  const running = useTopic("hardware")?.running;
  const [choices, setChoices] = useState<CheckChoices>({ hasWearer: true, consentsToCapture: false });
  const [outcome, setOutcome] = useState<CheckOutcome | null>(null);
  const stop = (): void => void call("hardware.cancel").catch(showProblem);
  const start = (): void => void call("hardware.check", choices).then(setOutcome, showProblem);
  if (running) {
    return (
      <Dialog
        title="Hardware check"
        onClose={stop}
        actions={
          <Button autoFocus onPress={stop}>
            Stop
          </Button>
        }
      >
        <Progress {...running} />
      </Dialog>
    );
  }
  const actions = (
    <>
      <Button onPress={onClose}>Close</Button>
      {outcome ? (
        <Button onPress={() => setOutcome(null)}>Check again…</Button>
      ) : (
        <Button tone="primary" onPress={start}>
          Start
        </Button>
      )}
    </>
  );
  return (
    <Dialog title="Hardware check" {...{ onClose, actions }}>
      {outcome ? (
        <Findings outcome={outcome} wantedCapture={choices.consentsToCapture} />
      ) : (
        <Choices choices={choices} onChange={(change) => setChoices({ ...choices, ...change })} />
      )}
    </Dialog>
  );
}

export const CheckHardwareButton = (): ReactNode => (
  <Button icon={Stethoscope} onPress={() => void ask<void>((close) => <CheckDialog onClose={close} />)}>
    Check hardware…
  </Button>
);
