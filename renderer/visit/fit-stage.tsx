import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { call, useTopic } from "../connection/host.ts";
import { FitPanel, useElectrodes } from "../live/fit-panel.tsx";
import { SourceWaiting, SourceWarnings } from "../live/source-notices.tsx";
import { SourceChooser } from "../sources/source-chooser.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/states.tsx";
import { askReason } from "./reason-dialog.tsx";

async function override(): Promise<void> {
  const text = "Trials with poor contact may be unusable. Your reason and the poor electrodes are logged.";
  const overrideReason = await askReason({ title: "Go on with a poor fit?", text, action: "Go on" });
  if (overrideReason !== null) await call("visit.passGate", { overrideReason });
}

function Gate({ gate }: Pick<VisitState, "gate">): ReactNode {
  const { verdict, passed } = gate;
  const electrodes = useElectrodes();
  // The gate judges the last few seconds and the heads below show the latest. Only what both find poor is called poor.
  const poorElectrodes = electrodes
    .filter(
      ({ name, signal, contact }) =>
        gate.poorElectrodes.includes(name) && (signal !== "good" || !["good", "unknown"].includes(contact)),
    )
    .map(({ name }) => name);
  const actions = (
    <>
      {!passed && <Button onPress={() => call("live.disconnect")}>Change source</Button>}
      {verdict !== "good" && <Button onPress={override}>Go on anyway</Button>}
      <Button
        tone="primary"
        icon={ArrowRight}
        isDisabled={verdict !== "good"}
        onPress={() => call("visit.passGate", {})}
      >
        Start recording
      </Button>
    </>
  );
  if (verdict === "good") return <Notice tone="good" title="The fit is good." actions={actions} />;
  if (verdict === "settling") {
    return (
      <Notice title="Seat the reference sensors first." actions={actions}>
        Every other sensor is measured against them. The signal needs a few seconds to settle.
      </Notice>
    );
  }
  if (poorElectrodes.length === 0) {
    return (
      <Notice title="Nearly there." actions={actions}>
        The signal has to stay good for a few seconds at {gate.poorElectrodes.join(", ")}.
      </Notice>
    );
  }
  const blamesReferences = poorElectrodes.length > electrodes.length / 2;
  return (
    <Notice
      tone="warning"
      title={blamesReferences ? "Check the reference sensors first." : `Not yet good: ${poorElectrodes.join(", ")}.`}
      actions={actions}
    >
      {blamesReferences
        ? "When most sensors are poor, the reference sensors are usually the cause."
        : "Follow the hints below."}
    </Notice>
  );
}

export function FitStage({ visit }: { visit: VisitState }): ReactNode {
  const live = useTopic("live");
  if (!live || live.phase === "idle") return <SourceChooser />;
  if (live.streams.length === 0 || live.phase !== "open") {
    return (
      <>
        {live.phase === "ended" ? <SourceWarnings live={live} /> : <SourceWaiting live={live} />}
        <div className="row visit-centred">
          <Button onPress={() => call("live.disconnect")}>Change source</Button>
        </div>
      </>
    );
  }
  return (
    <>
      <Gate gate={visit.gate} />
      <SourceWarnings live={live} />
      <FitPanel />
    </>
  );
}
