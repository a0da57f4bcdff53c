import { ClipboardList } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ProtocolListing, UnfinishedVisit } from "../../shared/contract/areas/experiment.ts";
import type { LibraryStudy } from "../../shared/formats/library.ts";
import { SAMPLE_STUDY } from "../../shared/protocols/sample-study.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { blankConsent, ConsentFields, isFilledIn } from "../library/consent-fields.tsx";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { Select, TextField } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { Loading, Notice, ProblemNotice } from "../ui/states.tsx";
import { ProtocolChoice } from "./protocol-choice.tsx";
import { StudyPlanDialog } from "./study-plan-dialog.tsx";

/** No study or code can have this name. */
const NEW = "/new";
const FIRST_CODE = "P001";

function Unfinished(): ReactNode {
  const { result, reload } = useQuery("visit.unfinished");
  const { visits = [], problems = [] } = result ?? {};
  async function close(visit: Pick<UnfinishedVisit, "study" | "code" | "number">): Promise<void> {
    const title = `Close visit ${visit.number} of ${visit.code}?`;
    const text = "What was recorded is kept. The trials that are left will not be shown.";
    if (await confirm({ title, text, action: "Close the visit" })) await call("visit.close", visit).finally(reload);
  }
  return (
    <>
      {visits.map(({ study, code, number, protocolName, doneCount, plannedCount }) => (
        <Notice
          key={`${study}/${code}/${number}`}
          title={`${code}, visit ${number} is unfinished.`}
          actions={
            <>
              <Button tone="quiet" onPress={() => close({ study, code, number })}>
                Close it as it is
              </Button>
              <Button onPress={() => call("visit.reopen", { study, code, number })}>Go on with it</Button>
            </>
          }
        >
          {study} · {protocolName} · {doneCount} of {plannedCount} trials are saved.
        </Notice>
      ))}
      {problems.map((problem) => (
        <ProblemNotice key={problem.problem} tone="warning" problem={problem} />
      ))}
    </>
  );
}

type FormProps = { studies: readonly LibraryStudy[]; protocols: readonly ProtocolListing[]; onChange(): void };

function EnrolForm({ studies, protocols, onChange }: FormProps): ReactNode {
  const [studyName, setStudyName] = useState(studies[0]?.name ?? NEW);
  const [newStudyName, setNewStudyName] = useState("");
  const [chosenCode, setChosenCode] = useState(NEW);
  const [consent, setConsent] = useState(() => blankConsent(studies[0]?.participants.at(-1)?.consent.formVersion));
  const [isPlanning, setPlanning] = useState(false);

  const study = studyName === NEW ? newStudyName.trim() : studyName;
  const known = studies.find(({ name }) => name === study);
  const design = useQuery("plans.design", known ? { study } : null);
  const returning = known?.participants.find(({ code }) => code === chosenCode);
  const nextCode = known?.nextCode ?? FIRST_CODE;
  const code = returning?.code ?? nextCode;
  const obstacle = [
    study === "" && "Name the study.",
    design.loading && "Reading the study's plan…",
    !returning && !isFilledIn(consent) && "Give the consent form's version and date.",
    !(returning?.consent ?? consent).record && "A visit needs consent to being recorded.",
  ].find(Boolean);

  function reload(): void {
    onChange();
    design.reload();
  }
  async function enrol(): Promise<void> {
    if (returning) return;
    await call("library.enrol", { study, code, consent });
    // If the visit is then refused, trying again must not enrol them twice.
    setChosenCode(code);
    onChange();
  }
  function closePlan(): void {
    setPlanning(false);
    reload();
  }
  const labelOf = ({ code }: { code: string }): string =>
    `${code}, ${design.result?.participants.find((one) => one.code === code)?.dueSession ?? "another visit"}`;
  const planButton = (
    <Button icon={ClipboardList} isDisabled={study === ""} onPress={() => setPlanning(true)}>
      Study plan…
    </Button>
  );
  return (
    <div className="visit-enrol">
      <Panel title="Participant" actions={planButton}>
        <div className="visit-pair">
          <Select
            label="Study"
            options={[...studies.map(({ name }) => ({ id: name, label: name })), { id: NEW, label: "A new study" }]}
            value={studyName}
            onChange={(name) => {
              setStudyName(name);
              setChosenCode(NEW);
            }}
          />
          {studyName === NEW && <TextField label="Name of the study" value={newStudyName} onChange={setNewStudyName} />}
        </div>
        <Select
          label="Code"
          description="Circumplex stores codes, never names."
          options={[
            { id: NEW, label: `${nextCode}, a new participant` },
            ...(known?.participants ?? []).map((one) => ({ id: one.code, label: labelOf(one) })),
          ]}
          value={returning?.code ?? NEW}
          onChange={setChosenCode}
        />
        <fieldset className="visit-consent stack" disabled={returning !== undefined}>
          <ConsentFields value={returning?.consent ?? consent} onChange={setConsent} />
        </fieldset>
        {returning && <p className="muted">Their consent can be changed in the Library.</p>}
        {design.problem && <ProblemNotice problem={design.problem} />}
      </Panel>
      <ProtocolChoice
        {...{ study, code, protocols, enrol }}
        design={design.result}
        storedExclusions={returning?.exclusions ?? []}
        obstacle={obstacle || undefined}
        onAllocated={reload}
      />
      {isPlanning && <StudyPlanDialog study={study} onClose={closePlan} />}
    </div>
  );
}

/** A real participant must not end up among the simulated ones. */
const withoutSample = (studies: readonly LibraryStudy[]): LibraryStudy[] =>
  studies.filter(({ name }) => name !== SAMPLE_STUDY);

export function EnrolStage(): ReactNode {
  const library = useQuery("library.list");
  const protocols = useQuery("protocols.list");
  const problem = library.problem ?? protocols.problem;
  if (problem) return <ProblemNotice problem={problem} />;
  if (!library.result || !protocols.result) return <Loading label="Reading the library" />;
  return (
    <>
      <Unfinished />
      <EnrolForm
        studies={withoutSample(library.result.studies)}
        protocols={protocols.result}
        onChange={library.reload}
      />
    </>
  );
}
