import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { call, useTopic } from "../connection/host.ts";
import { FitPanel } from "../live/fit-panel.tsx";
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

function Gate({
  gate: { verdict, poorElectrodes, passed },
  electrodeCount,
}: Pick<VisitState, "gate"> & { electrodeCount: number }): ReactNode {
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
  const blamesReferences = poorElectrodes.length > electrodeCount / 2;
  return (
    <Notice
      tone="warning"
      title={blamesReferences ? "See to the reference sensors first." : `Not yet good: ${poorElectrodes.join(", ")}.`}
      actions={actions}
    >
      {blamesReferences ? "When most sensors are poor, they are the usual cause." : "Follow the hints below."}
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
      <Gate gate={visit.gate} electrodeCount={live.streams.find(({ id }) => id === "eeg")?.channels.length ?? 0} />
      <SourceWarnings live={live} />
      <FitPanel />
    </>
  );
}
