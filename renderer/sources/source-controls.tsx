import "./sources.css";
import { ShieldCheck, SlidersHorizontal } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { SimulatorSteering } from "./simulator-steering.tsx";
import { SourcesButton } from "./sources-dialog.tsx";

/** Under its button, the panel would hide the estimate that it changes. */
const CLEAR_OF_ESTIMATE_PX = -140;

async function trustCertificate(fingerprint: string): Promise<void> {
  const text = (
    <div className="stack">
      <p>
        Your Cortex secret will be sent to the program on this computer that holds this certificate. Confirm only if
        EMOTIV Launcher is running.
      </p>
      <pre>{fingerprint}</pre>
    </div>
  );
  const trusted = await confirm({ title: "Trust this certificate?", text, action: "Trust" });
  if (trusted) await call("integrations.setCortex", { fingerprint });
}

function ControlsOfSource(): ReactNode {
  const simulator = useTopic("simulator");
  const { problem, detail } = useTopic("live", (live) => ({
    problem: live?.status?.problem,
    detail: live?.status?.detail,
  }));
  if (problem?.code === "cortex-untrusted" && detail) {
    return (
      <Button tone="primary" icon={ShieldCheck} onPress={() => trustCertificate(detail)}>
        Trust this certificate…
      </Button>
    );
  }
  if (!simulator) return null;
  return (
    <Aria.DialogTrigger>
      <Button icon={SlidersHorizontal}>Steer simulator</Button>
      <Aria.Popover className="popover" placement="bottom end" offset={6} crossOffset={CLEAR_OF_ESTIMATE_PX}>
        <Aria.Dialog className="steering" aria-label="Steer the simulator">
          <SimulatorSteering state={simulator} />
        </Aria.Dialog>
      </Aria.Popover>
    </Aria.DialogTrigger>
  );
}

export function SourceControls(): ReactNode {
  return (
    <>
      <ControlsOfSource />
      <SourcesButton />
    </>
  );
}
