import { BrainCircuit } from "lucide-react";
import type { ReactNode } from "react";
import type { Estimate, TargetEstimate } from "../../shared/core/estimate.ts";
import { counted } from "../../shared/core/figures.ts";
import type { Scale } from "../../shared/core/ratings.ts";
import type { ModelCard, TargetCard } from "../../shared/evaluation/card.ts";
import { inScreenWords, VALIDATION_LABELS, validationStatus } from "../../shared/evaluation/validation-status.ts";
import { INTERVAL_LEVEL } from "../../shared/methods/fitting/estimator.ts";
import { useConnection, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { capitalised, formatPercent } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import { EmptyState, ProgressBar } from "../ui/states.tsx";
import { AffectPlane } from "./affect-plane.tsx";
import { Explain } from "./explain.tsx";
import { useEstimates } from "./live-data.ts";
import { mismatchOf } from "./model-mismatch.ts";
import { ModelSwitch } from "./model-switch.tsx";
import { shownEstimates } from "./smoothing.ts";
import { useCurrent, useStream } from "./use-streams.ts";

const TRAIL_LENGTH = 60;

const scaleOf = ({ targets }: ModelCard, name: string): Scale | undefined =>
  targets.find((target) => target.name === name && target.task === "regression")?.scale;

/** What one axis rests on, with the figures one click away. */
function Validation({ model, target }: { model: ModelCard; target: TargetCard }): ReactNode {
  const isOperator = useConnection().welcome?.role === "operator";
  const status = validationStatus(model, target);
  return (
    <Explain title={capitalised(target.name)} text={VALIDATION_LABELS[status]}>
      {model.simulated && <p>This model was trained on simulated signal, so it says nothing about people.</p>}
      <p>
        {inScreenWords(
          target.validation?.summary ?? "This model was never tested on trials that were left out of its training.",
        )}
      </p>
      {target.task === "regression" && (
        <p>The likely range under the number is meant to hold {formatPercent(INTERVAL_LEVEL)} of ratings.</p>
      )}
      {status === "none" && (
        <p>
          Treat this axis as a guess. To validate it, run a visit in which this person rates some trials, and train a
          personal model from them.
        </p>
      )}
      {status === "none" && isOperator && <Button onPress={() => navigate("visit")}>Go to Visit</Button>}
    </Explain>
  );
}

function TargetValue({
  model,
  target,
  estimate,
}: {
  model: ModelCard;
  target: TargetCard;
  estimate?: TargetEstimate;
}): ReactNode {
  const validated = validationStatus(model, target) !== "none";
  if (target.task === "regression") {
    const found = estimate?.task === "regression" ? estimate : undefined;
    const [low, high] = found?.interval ?? target.scale ?? [];
    const range = validated
      ? `${low?.toFixed(1)}–${high?.toFixed(1)}`
      : `${Math.floor(low ?? 0)}–${Math.ceil(high ?? 0)}`;
    return (
      <div className="live-value" data-target={target.name} data-validated={validated}>
        <span>
          {capitalised(target.name)} <output aria-live="off">{found?.value.toFixed(validated ? 1 : 0) ?? "–"}</output>
        </span>
        <small>{found && low !== undefined && (found.interval || !validated) && `likely ${range}`}</small>
        <Validation {...{ model, target }} />
      </div>
    );
  }
  const shares = estimate?.task === "classification" ? estimate.probabilities : undefined;
  return (
    <div className="live-classes" data-validated={validated}>
      <h3>
        {capitalised(target.name)} <Validation {...{ model, target }} />
      </h3>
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
  if (latest.withheld) return `No estimate: ${latest.withheld.reason}`;
  return latest.unfamiliar ? "Unreliable: this signal is unlike the model's training data." : "";
}

const adaptation = (estimate: Estimate | undefined): string =>
  estimate?.adaptedTrials ? ` (adapted to ${counted(estimate.adaptedTrials, "rated trial")})` : "";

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

/** React skips an element that it has seen before, so the switch is not rendered again with each estimate. */
const MODEL_SWITCH = <ModelSwitch />;

export function EstimatePanel(): ReactNode {
  const model = useTopic("live", (live) => live?.model);
  const estimates = useEstimates();
  const current = useCurrent();
  const eeg = useStream("eeg");
  if (!model) return <NoEstimate title="No model" text="Recording works without one." />;
  const mismatch = mismatchOf(model, eeg);
  if (mismatch)
    return <NoEstimate title="The model cannot use this source" text={`${mismatch} Recording is not affected.`} />;
  const trail = shownEstimates(estimates, model).slice(-TRAIL_LENGTH);
  const latest = estimates.at(-1)?.modelId === model.id ? trail.at(-1) : undefined;
  const shown = current && latest && !latest.withheld ? latest : undefined;
  const [valence, arousal] = [scaleOf(model, "valence"), scaleOf(model, "arousal")];
  const warning = caveat(latest, current);
  const isValidated = (name: string): boolean =>
    model.targets.some((target) => target.name === name && validationStatus(model, target) !== "none");
  const validated = { valence: isValidated("valence"), arousal: isValidated("arousal") };
  return (
    <Panel title="Estimate" className="live-estimate" actions={MODEL_SWITCH}>
      {valence && arousal && (
        <AffectPlane scales={{ valence, arousal }} {...{ trail, validated }} current={shown !== undefined} />
      )}
      <div className="live-values">
        {model.targets.map((target) => (
          <TargetValue key={target.name} {...{ model, target }} estimate={shown?.targets[target.name]} />
        ))}
      </div>
      <p className={`live-caveat ${warning ? "live-caveat-active" : "muted"}`}>
        {warning || (model.simulated ? "Trained on simulated signal" : model.name) + adaptation(shown)}
      </p>
    </Panel>
  );
}
