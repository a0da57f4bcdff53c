import type { ReactNode } from "react";
import { useConnection } from "./connection/host.ts";
import { OperatorApp } from "./operator/operator-app.tsx";
import { ViewerApp } from "./operator/viewer-app.tsx";
import { ParticipantApp } from "./participant/participant-app.tsx";
import { Loading, ProblemNotice } from "./ui/states.tsx";

/** One page serves every window; the host says which role this one has. */
export function App(): ReactNode {
  const { welcome, refusal } = useConnection();
  if (refusal) return <ProblemNotice problem={refusal} />;
  if (!welcome) return <Loading label="Starting" />;
  if (welcome.role === "participant") return <ParticipantApp />;
  return welcome.role === "operator" ? <OperatorApp /> : <ViewerApp />;
}
