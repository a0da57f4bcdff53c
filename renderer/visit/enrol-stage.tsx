import { ArrowRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ProtocolListing } from "../../shared/contract/areas/experiment.ts";
import type { LibraryStudy } from "../../shared/formats/library.ts";
import { stimuliOf } from "../../shared/protocols/schema.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { blankConsent, ConsentFields, isFilledIn } from "../library/consent-fields.tsx";
import { ExclusionList } from "../protocols/lists.tsx";
import { extentOf, StimulusStatus } from "../protocols/stimulus-status.tsx";
import { useStimulusCheck } from "../protocols/use-stimulus-check.ts";
import { Button } from "../ui/button.tsx";
import { NumberField, Select, TextField } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { Loading, Notice, ProblemNotice } from "../ui/states.tsx";

/** No study or code can have this name. */
const NEW = "/new";
const FIRST_CODE = "P001";

function Unfinished(): ReactNode {
  const { visits = [], problems = [] } = useQuery("visit.unfinished").result ?? {};
  return (
    <>
      {visits.map(({ study, code, number, protocolName, doneCount, plannedCount }) => (
        <Notice
          key={`${study}/${code}/${number}`}
          title={`${code}, visit ${number} is unfinished.`}
          actions={<Button onPress={() => call("visit.reopen", { study, code, number })}>Go on with it</Button>}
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

type FormProps = { studies: readonly LibraryStudy[]; protocols: readonly ProtocolListing[]; onEnrolled(): void };

function EnrolForm({ studies, protocols, onEnrolled }: FormProps): ReactNode {
  const [studyName, setStudyName] = useState(studies[0]?.name ?? NEW);
  const [newStudyName, setNewStudyName] = useState("");
  const [chosenCode, setChosenCode] = useState(NEW);
  const [consent, setConsent] = useState(() => blankConsent(studies[0]?.participants.at(-1)?.consent.formVersion));
  const [protocolId, setProtocolId] = useState(protocols[0].id);
  const [changedExclusions, setExclusions] = useState<string[] | null>(null);
  const [seed, setSeed] = useState(Number.NaN);
  const [revision, setRevision] = useState(0);
  const check = useStimulusCheck(protocolId, revision);

  const study = studyName === NEW ? newStudyName.trim() : studyName;
  const known = studies.find(({ name }) => name === study);
  const returning = known?.participants.find(({ code }) => code === chosenCode);
  const nextCode = known?.nextCode ?? FIRST_CODE;
  const code = returning?.code ?? nextCode;
  const exclusions = changedExclusions ?? [...(returning?.exclusions ?? [])];
  const protocol = protocols.find(({ id }) => id === protocolId)?.protocol;
  const tags = [...new Set(protocol ? stimuliOf(protocol).flatMap((stimulus) => stimulus.tags ?? []) : [])].sort();
  const obstacle = [
    study === "" && "Name the study.",
    !returning && !isFilledIn(consent) && "Give the consent form's version and date.",
    !(returning?.consent ?? consent).record && "A visit needs consent to being recorded.",
    (check.doneShare < 1 || check.faults.length > 0) && "Every stimulus has to play first.",
  ].find(Boolean);

  async function begin(): Promise<void> {
    if (!returning) {
      await call("library.enrol", { study, code, consent });
      // If the visit is then refused, trying again must not enrol them twice.
      setChosenCode(code);
      onEnrolled();
    }
    await call("visit.begin", {
      study,
      code,
      protocolId,
      exclusions,
      seed: Number.isNaN(seed) ? undefined : seed,
      mediaSec: check.mediaSec,
    });
  }

  const choose = (chosen: string): void => {
    setChosenCode(chosen);
    setExclusions(null);
  };
  return (
    <div className="visit-enrol">
      <Panel title="Participant">
        <div className="visit-pair">
          <Select
            label="Study"
            options={[...studies.map(({ name }) => ({ id: name, label: name })), { id: NEW, label: "A new study" }]}
            value={studyName}
            onChange={(name) => {
              setStudyName(name);
              choose(NEW);
            }}
          />
          {studyName === NEW && <TextField label="Name of the study" value={newStudyName} onChange={setNewStudyName} />}
        </div>
        <Select
          label="Code"
          description="Circumplex stores codes, never names."
          options={[
            { id: NEW, label: `${nextCode}, a new participant` },
            ...(known?.participants ?? []).map((one) => ({ id: one.code, label: `${one.code}, another visit` })),
          ]}
          value={returning?.code ?? NEW}
          onChange={choose}
        />
        <fieldset className="visit-consent stack" disabled={returning !== undefined}>
          <ConsentFields value={returning?.consent ?? consent} onChange={setConsent} />
        </fieldset>
        {returning && <p className="muted">Their consent can be changed in the Library.</p>}
      </Panel>
      <Panel title="Protocol">
        <div className="visit-pair">
          <Select
            label="Protocol"
            description={protocol && extentOf(protocol, check.mediaSec, exclusions)}
            options={protocols.map((one) => ({
              id: one.id,
              label: one.protocol?.name ?? one.id,
              isDisabled: !one.protocol,
            }))}
            value={protocolId}
            onChange={(id) => setProtocolId(id)}
          />
          <NumberField
            label="Seed of the order"
            description="Left empty, each visit gets its own."
            minValue={0}
            step={1}
            value={seed}
            onChange={setSeed}
          />
        </div>
        <p className="muted">{protocol?.description}</p>
        <StimulusStatus check={check} onRetry={() => setRevision(revision + 1)} />
        {tags.length > 0 && (
          <ExclusionList
            label="Content that they ask not to see"
            tags={tags}
            excluded={exclusions}
            onChange={setExclusions}
          />
        )}
        <div className="row visit-onward">
          <span className="muted">{obstacle}</span>
          <Button tone="primary" icon={ArrowRight} isDisabled={Boolean(obstacle)} onPress={begin}>
            Begin the visit
          </Button>
        </div>
      </Panel>
    </div>
  );
}

export function EnrolStage(): ReactNode {
  const library = useQuery("library.list");
  const protocols = useQuery("protocols.list");
  const problem = library.problem ?? protocols.problem;
  if (problem) return <ProblemNotice problem={problem} />;
  if (!library.result || !protocols.result) return <Loading label="FeedbackReading the library" />;
  return (
    <>
      <Unfinished />
      <EnrolForm studies={library.result.studies} protocols={protocols.result} onEnrolled={library.reload} />
    </>
  );
}
