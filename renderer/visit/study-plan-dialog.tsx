import "./study-plan.css";
import { Eye } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ProtocolListing } from "../../shared/contract/areas/experiment.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import { isStillBlinded, type StudyDesign } from "../../shared/protocols/study-design.ts";
import { BLINDED, planMistakes, type StudyPlan } from "../../shared/protocols/study-plan.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { confirm, Dialog } from "../ui/dialog.tsx";
import { capitalised } from "../ui/format.ts";
import { Tabs } from "../ui/layout.tsx";
import { Loading, ProblemNotice } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { LearningCurve } from "./learning-curve.tsx";
import { PlanEditor } from "./plan-editor.tsx";
import { askReason } from "./reason-dialog.tsx";

const NEW_PLAN: StudyPlan = {
  groups: [],
  blinded: false,
  sessions: [{ name: "Session 1", protocolId: "", blockSets: [] }],
};

/** The plan as it is stored: with trimmed names, and without the empty sets that the editor keeps. */
const tidied = (plan: StudyPlan): StudyPlan => ({
  ...plan,
  groups: plan.groups.map((group) => ({ ...group, name: group.name.trim() })),
  sessions: plan.sessions.map((row) => ({
    ...row,
    name: row.name.trim(),
    blockSets: row.blockSets.filter((set) => set.length > 0),
  })),
});

function Participants({
  study,
  design,
  onChange,
}: {
  study: string;
  design: StudyDesign;
  onChange(): void;
}): ReactNode {
  const { participants, groupSizes } = design;
  const [curveCode, setCurveCode] = useState<string | null>(null);
  async function unblind(code?: string): Promise<void> {
    const text = "This shows the group and the feedback condition on screen and in exports. It cannot be undone.";
    const reason = await askReason({ title: `Unblind ${code ?? `everyone in “${study}”`}?`, text, action: "Unblind" });
    if (reason !== null) await call("plans.unblind", { study, code, reason }).finally(onChange);
  }
  if (participants.length === 0) return <p className="muted">Nobody has been enrolled yet.</p>;
  const sizes = groupSizes.map(({ group, count }) => (group === BLINDED ? count : `${group} ${count}`));
  const curve = participants.find(({ code }) => code === curveCode);
  return (
    <div className="stack">
      <div className="row">
        <span className="grow muted">{sizes.length > 0 && `Group sizes in this library: ${sizes.join(", ")}`}</span>
        {participants.some(isStillBlinded) && (
          <Button icon={Eye} onPress={() => unblind()}>
            Unblind the whole study…
          </Button>
        )}
      </div>
      {curve && <LearningCurve code={curve.code} visits={curve.visits} />}
      <table className="table">
        <thead>
          <tr>
            <th>Code</th>
            <th>Group</th>
            <th>Feedback</th>
            <th colSpan={2}>Due</th>
          </tr>
        </thead>
        <tbody>
          {participants.map((participant) => {
            const { code, group, visits, dueSession } = participant;
            const conditions = [...new Set(visits.flatMap(({ feedback }) => feedback ?? []))];
            return (
              <tr key={code}>
                <th scope="row">{code}</th>
                <td>{group === BLINDED ? "Blinded" : (group ?? "–")}</td>
                <td>{capitalised(conditions.join(", ") || "–")}</td>
                <td>{dueSession ?? "–"}</td>
                <td className="plan-participant-actions">
                  {visits.some(({ neurofeedback }) => neurofeedback.length > 0) && (
                    <Button tone="quiet" onPress={() => setCurveCode(code === curveCode ? null : code)}>
                      Learning curve
                    </Button>
                  )}
                  {isStillBlinded(participant) && (
                    <Button tone="quiet" icon={Eye} aria-label={`Unblind ${code}`} onPress={() => unblind(code)}>
                      Unblind…
                    </Button>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}

const NO_DESIGN: StudyDesign = { groupSizes: [], participants: [] };

const byId = (listed: readonly ProtocolListing[]): Map<string, NonNullable<ProtocolListing["protocol"]>> =>
  new Map(listed.flatMap(({ id, protocol }) => (protocol ? [[id, protocol]] : [])));

/** Edits a study's plan, and unblinds its participants. Saving creates the study if it is new. */
export function StudyPlanDialog({ study, onClose }: { study: string; onClose(): void }): ReactNode {
  const loaded = useQuery("plans.design", { study });
  const listed = useQuery("protocols.list");
  const [edited, setEdited] = useState<StudyPlan | null>(null);
  const [refusal, setRefusal] = useState<Problem | null>(null);
  // A damaged plan can be replaced by a new one.
  const design = loaded.result ?? (loaded.problem && NO_DESIGN);
  const plan = edited ?? design?.plan ?? NEW_PLAN;
  const protocols = byId(listed.result ?? []);
  const mistakes = planMistakes(tidied(plan), protocols);
  const problem = refusal ?? loaded.problem ?? listed.problem;

  async function save(): Promise<void> {
    try {
      await call("plans.save", { study, plan: tidied(plan) });
    } catch (error) {
      return setRefusal(toProblem(error));
    }
    showDone(`The plan of “${study}” is saved.`);
    onClose();
  }
  async function close(): Promise<void> {
    const question = {
      title: "Discard the changes?",
      text: "The plan has not been saved.",
      action: "Discard",
      danger: true,
    };
    if (!edited || (await confirm(question))) onClose();
  }
  const actions = (
    <>
      {edited && mistakes.length > 0 && (
        <span className="muted">Correct {counted(mistakes.length, "mistake")} first.</span>
      )}
      <Button onPress={close}>{edited ? "Cancel" : "Close"}</Button>
      <Button tone="primary" isDisabled={!edited || mistakes.length > 0} onPress={save}>
        Save the plan
      </Button>
    </>
  );
  const tabsOf = (known: StudyDesign): Parameters<typeof Tabs>[0]["tabs"] => {
    const areGroupsFixed = known.plan !== undefined && known.participants.some(({ isAllocated }) => isAllocated);
    return [
      {
        id: "plan",
        label: "Plan",
        content: <PlanEditor {...{ plan, protocols, mistakes, areGroupsFixed }} onChange={setEdited} />,
      },
      {
        id: "participants",
        label: "Participants and blinding",
        content: <Participants study={study} design={known} onChange={loaded.reload} />,
      },
    ];
  };
  return (
    <Dialog title={`Study plan: ${study}`} onClose={close} actions={actions}>
      <div className="study-plan stack">
        {problem && <ProblemNotice problem={problem} />}
        {design && listed.result ? (
          <Tabs label="Parts of the plan" tabs={tabsOf(design)} />
        ) : (
          !problem && <Loading label="Reading the plan" />
        )}
      </div>
    </Dialog>
  );
}
