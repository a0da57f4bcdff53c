import { BrainCircuit, FlaskConical, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Estimate, TargetEstimate } from "../../shared/core/estimate.ts";
import { counted } from "../../shared/core/figures.ts";
import type { Scale } from "../../shared/core/ratings.ts";
import type { ModelCard, TargetCard } from "../../shared/evaluation/card.ts";
import { useConnection, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { capitalised, formatPercent } from "../ui/format.ts";
import { Badge, Panel } from "../ui/layout.tsx";
import { EmptyState, ProgressBar } from "../ui/states.tsx";
import { AffectPlane } from "./affect-plane.tsx";
import { useLiveData } from "./live-data.ts";
import { mismatchOf } from "./model-mismatch.ts";
import { useCurrent, useStream } from "./use-streams.ts";

const TRAIL_LENGTH = 20;

const scaleOf = ({ targets }: ModelCard, name: string): Scale | undefined =>
  targets.find((target) => target.name === name && target.task === "regression")?.scale;

function TargetValue({ target, estimate }: { target: TargetCard; estimate?: TargetEstimate }): ReactNode {
  if (target.task === "regression") {
    const found = estimate?.task === "regression" ? estimate : undefined;
    return (
      <p className="live-value" data-target={target.name}>
        {capitalised(target.name)} <output aria-live="off">{found?.value.toFixed(1) ?? "–"}</output>
        {found?.interval && <small>{found.interval.map((end) => end.toFixed(1)).join("–")}</small>}
      </p>
    );
  }
  const shares = estimate?.task === "classification" ? estimate.probabilities : undefined;
  return (
    <div className="live-classes">
      <h3>{capitalised(target.name)}</h3>
      {target.classes?.map((name) => (
        <div key={name}>
          <span>{name}</span>
          <ProgressBar label={`Probability of ${name}`} doneShare={shares?.[name] ?? 0} />
          <span className="number">{shares ? formatPercent(shares[name] ?? 0) : "–"}</span>
        </div>
      ))}
    </div>
  );
}

/** Why there is no estimate, or why not to trust it. Empty if neither holds. */
function caveat(latest: Estimate | undefined, current: boolean): string {
  if (!current) return "No estimate: no signal is coming in.";
  if (!latest) return "Waiting for the first window.";
  if (latest.withheld) return `Withheld: ${latest.withheld.reason}`;
  return latest.unfamiliar ? "Unreliable: this signal is unlike the model's training data." : "";
}

function validationText({ uncalibrated, simulated, targets }: ModelCard): string {
  if (simulated) return "Trained on simulated signal: it says nothing about people.";
  if (targets.some(({ validation }) => !validation)) return "This model was never validated.";
  return uncalibrated
    ? "This model did no better than chance on held-out data."
    : "This model beat chance on held-out data.";
}

const adaptation = (estimate: Estimate | undefined): string =>
  estimate?.adaptedTrials ? ` Adapted to ${counted(estimate.adaptedTrials, "rated trial")}.` : "";

function NoEstimate({ title, text }: { title: string; text: string }): ReactNode {
  const isOperator = useConnection().welcome?.role === "operator";
  const choose = <Button onPress={() => navigate("analysis", { tab: "models" })}>Choose a model</Button>;
  return (
    <Panel title="Estimate" className="live-estimate">
      <EmptyState icon={BrainCircuit} title={title} actions={isOperator && choose}>
        {text}
      </EmptyState>
    </Panel>
  );
}

export function EstimatePanel(): ReactNode {
  const model = useTopic("live")?.model;
  const estimates = useLiveData((data) => data.estimates);
  const current = useCurrent();
  const eeg = useStream("eeg");
  if (!model) return <NoEstimate title="No model" text="Recording works without one." />;
  const mismatch = mismatchOf(model, eeg);
  if (mismatch) return <NoEstimate title="The model does not fit" text={`${mismatch} Recording is not affected.`} />;
  const latest = estimates.at(-1);
  const shown = current && latest?.modelId === model.id && !latest.withheld ? latest : undefined;
  const [valence, arousal] = [scaleOf(model, "valence"), scaleOf(model, "arousal")];
  const trail = estimates.slice(-TRAIL_LENGTH).filter(({ modelId }) => modelId === model.id);
  const warning = caveat(latest, current);
  const badges = (
    <>
      {model.simulated && (
        <Badge tone="warning" icon={FlaskConical}>
          Simulated
        </Badge>
      )}
      {model.uncalibrated && (
        <Badge tone="warning" icon={model.simulated ? undefined : TriangleAlert}>
          Uncalibrated
        </Badge>
      )}
    </>
  );
  return (
    <Panel title="Estimate" className="live-estimate" actions={badges}>
      {valence && arousal && <AffectPlane scales={{ valence, arousal }} trail={trail} current={shown !== undefined} />}
      <div className="live-values">
        {model.targets.map((target) => (
          <TargetValue key={target.name} target={target} estimate={shown?.targets[target.name]} />
        ))}
      </div>
      <p className={`live-caveat ${warning ? "live-caveat-active" : "muted"}`}>
        {warning || validationText(model) + adaptation(shown)}
      </p>
    </Panel>
  );
}
