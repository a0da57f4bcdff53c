import "./integrations.css";
import type { ReactNode } from "react";
import { useTopic } from "../connection/host.ts";
import { CortexPanel } from "./cortex-panel.tsx";
import { LslPanel } from "./lsl-panel.tsx";
import { OscPanel } from "./osc-panel.tsx";

export function IntegrationPanels(): ReactNode {
  const state = useTopic("integrations");
  if (!state) return null;
  return (
    <>
      <CortexPanel cortex={state.cortex} />
      <LslPanel lsl={state.lsl} />
      <OscPanel osc={state.osc} />
    </>
  );
}
