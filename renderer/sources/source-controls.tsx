import "./sources.css";
import { SlidersHorizontal } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";
import { useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { SimulatorSteering } from "./simulator-steering.tsx";

export function SourceControls(): ReactNode {
  const simulator = useTopic("simulator");
  if (!simulator) return null;
  return (
    <Aria.DialogTrigger>
      <Button icon={SlidersHorizontal}>Steer simulator</Button>
      <Aria.Popover className="popover" placement="bottom end" offset={6}>
        <Aria.Dialog className="steering" aria-label="Steer the simulator">
          <SimulatorSteering state={simulator} />
        </Aria.Dialog>
      </Aria.Popover>
    </Aria.DialogTrigger>
  );
}
