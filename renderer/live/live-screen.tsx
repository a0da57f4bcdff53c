import "./live.css";
import { CircleDashed, Unplug } from "lucide-react";
import { type ReactNode, useState } from "react";
import { streamOf } from "../../shared/core/stream.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { CheckHardwareButton } from "../hardware/check-dialog.tsx";
import { SourceChooser } from "../sources/source-chooser.tsx";
import { SourceControls } from "../sources/source-controls.tsx";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { Screen } from "../ui/layout.tsx";
import { EmptyState, Loading } from "../ui/states.tsx";
import { ActivationPanel } from "./activation-panel.tsx";
import { BodyPanel } from "./body-panel.tsx";
import { EstimatePanel } from "./estimate-panel.tsx";
import { ElectrodesPanel, FitPanel } from "./fit-panel.tsx";
import { BandMapsPanel, IndicesPanel } from "./indices-panel.tsx";
import { MotionPanel } from "./motion-panel.tsx";
import { OtherStreamsPanel } from "./other-streams-panel.tsx";
import { SourceWaiting, SourceWarnings } from "./source-notices.tsx";
import { SpectrumPanel } from "./spectrum-panel.tsx";
import { TimelinePanel } from "./timeline-panel.tsx";
import { TracesPanel } from "./traces-panel.tsx";
import { Welcome } from "./welcome.tsx";

const VIEWS = [
  { id: "overview", label: "Overview" },
  { id: "signal", label: "Signals" },
  { id: "fit", label: "Fit" },
] as const;

const Overview = (): ReactNode => (
  <div className="live-grid live-overview">
    <TracesPanel />
    <ElectrodesPanel />
    <ActivationPanel />
    <EstimatePanel />
    <TimelinePanel />
    <IndicesPanel />
  </div>
);

const SignalView = (): ReactNode => (
  <div className="live-grid">
    <div className="live-signals stack">
      <TracesPanel />
      <MotionPanel />
      <OtherStreamsPanel />
    </div>
    <ElectrodesPanel />
    <SpectrumPanel />
    <BandMapsPanel />
  </div>
);

const SourceActions = (): ReactNode => (
  <>
    <SourceControls />
    <CheckHardwareButton />
    <Button icon={Unplug} onPress={() => call("live.disconnect")}>
      Change source
    </Button>
  </>
);

function SourceNotices(): ReactNode {
  const live = useTopic("live");
  return live && (live.streams.length > 0 ? <SourceWarnings live={live} /> : <SourceWaiting live={live} />);
}

export function LiveScreen(): ReactNode {
  const live = useTopic("live", (topic) => topic && { isIdle: topic.phase === "idle", streams: topic.streams });
  const isOperator = useConnection().welcome?.role === "operator";
  const [view, setView] = useState<(typeof VIEWS)[number]["id"]>("overview");
  if (!live) return <Loading label="Starting" />;
  if (live.isIdle) {
    const waiting = (
      <EmptyState icon={CircleDashed} title="No source">
        The signal appears here when the operator connects one.
      </EmptyState>
    );
    return (
      <Screen title="Live">
        {isOperator ? (
          <SourceChooser>
            <Welcome />
          </SourceChooser>
        ) : (
          waiting
        )}
      </Screen>
    );
  }
  const hasSignal = live.streams.length > 0;
  const hasEeg = streamOf(live.streams, "eeg") !== undefined;
  const actions = (
    <>
      {hasEeg && <Segmented label="View" hideLabel options={VIEWS} value={view} onChange={setView} />}
      {isOperator && <SourceActions />}
    </>
  );
  return (
    <Screen title="Live" className="live-body" actions={actions}>
      <SourceNotices />
      {view !== "fit" && <BodyPanel />}
      {hasSignal && !hasEeg && <OtherStreamsPanel fills />}
      {hasEeg && { overview: <Overview />, signal: <SignalView />, fit: <FitPanel /> }[view]}
    </Screen>
  );
}
