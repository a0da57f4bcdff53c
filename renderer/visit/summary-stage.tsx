import { ArrowRight, RotateCcw } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { VisitState } from "../../shared/contract/areas/experiment.ts";
import { counted } from "../../shared/core/figures.ts";
import { isDemonstration } from "../../shared/protocols/schema.ts";
import { faultsInWords } from "../../shared/quality/trial.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { capitalised } from "../ui/format.ts";
import { Facts, Panel } from "../ui/layout.tsx";
import { Notice, ProblemNotice, ProgressBar } from "../ui/states.tsx";
import { ActivityControls } from "./activity.tsx";
import { Blinding } from "./feedback-stage.tsx";
import { NeurofeedbackPanel } from "./neurofeedback-panel.tsx";
import { NormPlot } from "./norm-plot.tsx";
import { TrialList } from "./trial-list.tsx";

/** Ratings that spread less than this share of their scale give a model nothing to learn. */
const LEAST_SPREAD_SHARE = 0.08;

function Usable({ visit: { summary, gate, trials } }: { visit: VisitState }): ReactNode {
  const { usableCount, plannedCount, faultCounts, classCounts, spreads } = summary;
  // A stimulus that the participant stopped on is repeated only on purpose, from the list.
  const unusable = summary.unusable.filter((trial) => !trials.some((row) => row.trial === trial && row.wasStoppedOn));
  const faults = faultCounts
    .filter(({ count }) => count > 0)
    .map(({ fault, count }) => `${faultsInWords(fault)} (${count})`);
  const unshownCount = trials.filter(({ practice, outcome }) => !practice && !outcome).length;
  const narrow = spreads.filter(({ sd, scale }) => sd < LEAST_SPREAD_SHARE * (scale[1] - scale[0]));
  return (
    <Panel title="Before the participant leaves">
      <div className="visit-heading">
        <strong>
          {usableCount} of {plannedCount} trials are usable
        </strong>
      </div>
      <ProgressBar label="Usable trials" doneShare={plannedCount && usableCount / plannedCount} />
      <Facts
        facts={[
          ["Faults", faults.join(", ") || "None"],
          ["Poor electrodes now", gate.verdict === "settling" ? "Not known" : gate.poorElectrodes.join(", ") || "None"],
          ...classCounts.map(({ label, count }) => [capitalised(label), `${count} usable`] as const),
          ...spreads.map(
            ({ name, mean, sd }) => [capitalised(name), `${mean.toFixed(1)}, SD ${sd.toFixed(1)}`] as const,
          ),
        ]}
      />
      {unshownCount > 0 && (
        <Notice
          tone="warning"
          actions={<Button onPress={() => call("visit.goTo", "protocol")}>To the protocol</Button>}
        >
          The protocol has {counted(unshownCount, "trial")} to go.
        </Notice>
      )}
      {narrow.length > 0 && (
        <Notice tone="warning" title={`Ratings of ${narrow.map(({ name }) => name).join(" and ")} hardly vary.`}>
          Ask whether the scale was clear.
        </Notice>
      )}
      <div className="row">
        {unusable.length > 0 && (
          <Button icon={RotateCcw} onPress={() => call("visit.repeat", { trials: [...unusable] })}>
            Repeat {counted(unusable.length, "unusable trial")}
          </Button>
        )}
        <Button tone="primary" icon={ArrowRight} onPress={() => call("visit.goTo", "model")}>
          Next
        </Button>
      </div>
    </Panel>
  );
}

function Norms({ visit }: { visit: VisitState }): ReactNode {
  const { result, problem } = useQuery("visit.norms");
  const [whose, setWhose] = useState<"own" | "study">("own");
  if (problem) return <ProblemNotice problem={problem} />;
  if (!result?.own.length) return null;
  const options = [
    { id: "own", label: "This visit" },
    { id: "study", label: `The study (${result.visitCount})` },
  ] as const;
  return (
    <Panel
      title="Against the norms"
      actions={
        <Segmented label="Whose ratings" hideLabel options={options} value={whose} onChange={(id) => setWhose(id)} />
      }
    >
      <div className="visit-plots">
        {result[whose].map((agreement) => (
          <NormPlot key={agreement.name} agreement={agreement} />
        ))}
      </div>
      {visit.trials.some(({ stimulus }) => isDemonstration(stimulus)) && (
        <p className="muted">The norms of demonstration pictures are made up.</p>
      )}
    </Panel>
  );
}

export function SummaryStage({ visit }: { visit: VisitState }): ReactNode {
  return (
    <div className="visit-summary">
      {(visit.trials.length > 0 || !visit.neurofeedback) && (
        <>
          <Usable visit={visit} />
          <Panel title="Trials" className="visit-fill">
            <TrialList trials={visit.trials} />
          </Panel>
        </>
      )}
      {visit.neurofeedback && (
        <div className="stack visit-side">
          <NeurofeedbackPanel visit={visit} />
          {visit.activity?.kind === "guess" && (
            <Panel title="Question">
              <ActivityControls visit={visit} activity={visit.activity} />
            </Panel>
          )}
          {visit.blinding && <Blinding blinding={visit.blinding} />}
        </div>
      )}
      <Norms visit={visit} />
    </div>
  );
}
