import { ArrowRight, Sparkles } from "lucide-react";
import type { ReactNode } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { ModelCardView } from "../analysis/model-card.tsx";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { JobProgress, useJob } from "../ui/job-progress.tsx";
import { Panel } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";

function Verdict({ model }: { model: ModelCard }): ReactNode {
  const atChance = model.targets
    .filter(({ validation }) => validation?.verdict !== "above-chance")
    .map(({ name }) => name);
  if (atChance.length === 0) {
    return (
      <Notice tone="good" title="It beats chance on trials that it had not seen.">
        It is now the live model.
      </Notice>
    );
  }
  return (
    <Notice tone="warning" title={`It is no better than chance for ${atChance.join(" and ")}.`}>
      That is common with one short visit. The model is live and marked as not validated. Its feedback is only a
      demonstration.
    </Notice>
  );
}

export function ModelStage({ visit }: { visit: VisitState }): ReactNode {
  const job = useJob("personal");
  const live = useTopic("live")?.model;
  const model = live?.id === visit.modelId ? live : null;
  return (
    <div className="visit-model">
      <div className="stack visit-side">
        <Panel title="Personal model">
          <p className="muted">
            Trains on the usable trials of all of {visit.code}'s visits ({visit.summary.usableCount} from this one),
            tests on whole trials that it has not seen, and goes live.
          </p>
          {job ? (
            <JobProgress job={job} />
          ) : (
            <div className="row">
              <Button tone={model ? "plain" : "primary"} icon={Sparkles} onPress={() => call("visit.train")}>
                {model ? "Train again" : "Train"}
              </Button>
              <Button
                tone={model ? "primary" : "plain"}
                icon={ArrowRight}
                onPress={() => call("visit.goTo", "feedback")}
              >
                {model ? "Next" : "Keep the live model"}
              </Button>
            </div>
          )}
        </Panel>
      </div>
      <div className="stack visit-side">
        {model && <Verdict model={model} />}
        {live && (
          <Panel title={model ? model.name : `Live now: ${live.name}`}>
            <ModelCardView card={live} />
          </Panel>
        )}
      </div>
    </div>
  );
}
