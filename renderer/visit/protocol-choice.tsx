import { ArrowRight, Dices } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ProtocolListing } from "../../shared/contract/areas/experiment.ts";
import { counted } from "../../shared/core/figures.ts";
import { type LanguageChoice, languageChoices } from "../../shared/protocols/languages/index.ts";
import { stimuliOf } from "../../shared/protocols/schema.ts";
import type { StudyDesign } from "../../shared/protocols/study-design.ts";
import { BLINDED, sessionNamesOf } from "../../shared/protocols/study-plan.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { ExclusionList } from "../protocols/lists.tsx";
import { extentOf, StimulusStatus } from "../protocols/stimulus-status.tsx";
import { useStimulusCheck } from "../protocols/use-stimulus-check.ts";
import { Button } from "../ui/button.tsx";
import { NumberField, Select } from "../ui/fields.tsx";
import { Panel } from "../ui/layout.tsx";
import { Notice, ProblemNotice } from "../ui/states.tsx";

/** No session can have this name, because names are trimmed. */
const OUTSIDE_PLAN = " ";

/** What the operator has chosen for one participant. It does not carry over to the next. */
type Choices = {
  readonly person: string;
  readonly session?: string;
  readonly language?: string;
  readonly exclusions?: string[];
};

type Props = {
  readonly study: string;
  readonly code: string;
  readonly design?: StudyDesign;
  readonly protocols: readonly ProtocolListing[];
  readonly storedExclusions: readonly string[];
  /** Why the participant cannot be enrolled yet. */
  readonly obstacle?: string;
  /** Does nothing for a participant who is enrolled already. */
  enrol(): Promise<void>;
  onAllocated(): void;
};

function describeLanguage({ isModelTranslated, untranslatedCount }: LanguageChoice): string | undefined {
  if (untranslatedCount > 0) return `It lacks ${counted(untranslatedCount, "text")}, which will be shown untranslated.`;
  return isModelTranslated ? "Model-translated, and not checked by a native speaker." : undefined;
}

/** The session, protocol and language of the visit. The study's plan decides the protocol, if there is one. */
export function ProtocolChoice(props: Props): ReactNode {
  const { study, code, design, protocols, storedExclusions, enrol } = props;
  const person = `${study}/${code}`;
  const [lastChoices, setChoices] = useState<Choices>({ person });
  const [freeProtocolId, setFreeProtocolId] = useState(protocols[0].id);
  const [seed, setSeed] = useState(Number.NaN);
  const [revision, setRevision] = useState(0);
  const choices = lastChoices.person === person ? lastChoices : { person };
  const choose = (changes: Partial<Choices>): void => setChoices({ ...choices, ...changes });

  const plan = design?.plan;
  const participant = design?.participants.find((one) => one.code === code);
  const sessionNames = plan ? sessionNamesOf(plan) : [];
  const dueSession = participant ? participant.dueSession : sessionNames[0];
  const session = sessionNames.find((name) => name === (choices.session ?? dueSession));
  const possibleIds = [...new Set(plan?.sessions.filter(({ name }) => name === session).map((row) => row.protocolId))];
  // Where groups get different protocols, the protocol is known only after the allocation.
  const isKnown = possibleIds.length > 1 && participant?.isAllocated;
  const allocated = useQuery("plans.allocate", isKnown && session ? { study, code, session } : null);
  const plannedId =
    possibleIds.length > 1 ? (isKnown && !allocated.loading && allocated.result) || null : possibleIds[0];
  const protocolId = session ? plannedId : freeProtocolId;
  const protocol = protocols.find(({ id }) => id === protocolId)?.protocol;
  const check = useStimulusCheck(protocolId, revision);

  const languages = protocol ? languageChoices(protocol) : [];
  const wantedLanguage = choices.language ?? participant?.language ?? plan?.language;
  const language = languages.find((one) => one.code === wantedLanguage) ?? languages[0];
  const exclusions = choices.exclusions ?? [...storedExclusions];
  const tags = [...new Set(protocol ? stimuliOf(protocol).flatMap((stimulus) => stimulus.tags ?? []) : [])].sort();
  const needsAllocation = possibleIds.length > 1 && !participant?.isAllocated;
  const isPlanDone = plan && !dueSession && choices.session === undefined;
  const obstacle =
    props.obstacle ??
    [
      isPlanDone && "They have done every session. Choose one to repeat, or a visit outside the plan.",
      !needsAllocation &&
        (check.doneShare < 1 || check.faults.length > 0) &&
        "The visit can begin once every stimulus has passed its check.",
    ].find(Boolean);

  async function allocate(): Promise<void> {
    await enrol();
    await call("plans.allocate", { study, code, session: session ?? "" }).finally(props.onAllocated);
  }
  async function begin(): Promise<void> {
    await enrol();
    await call("visit.begin", {
      ...{ study, code, exclusions, mediaSec: check.mediaSec },
      // A protocol that lacks their language must not change the language that is stored for them.
      language: language?.code === wantedLanguage ? wantedLanguage : undefined,
      ...(session ? { session } : { protocolId: freeProtocolId }),
      seed: Number.isNaN(seed) ? undefined : seed,
    });
  }
  function sessionLabel(name: string): string {
    const begun = participant?.visits.filter((visit) => visit.session === name) ?? [];
    if (begun.length === 0) return name === dueSession ? `${name} (due)` : name;
    return `${name} (${begun.some(({ closed }) => closed) ? "done" : "unfinished"})`;
  }
  const group = participant?.group;
  return (
    <Panel title="Protocol">
      {plan && (
        <Select
          label="Session"
          description={group && (group === BLINDED ? "Their group is blinded." : `Their group is ${group}.`)}
          options={[
            ...sessionNames.map((id) => ({ id, label: sessionLabel(id) })),
            { id: OUTSIDE_PLAN, label: "A visit outside the plan" },
          ]}
          value={isPlanDone ? null : (session ?? OUTSIDE_PLAN)}
          onChange={(id) => choose({ session: id })}
        />
      )}
      {allocated.problem && <ProblemNotice problem={allocated.problem} />}
      {needsAllocation && (
        <Notice title="Their protocol depends on their group.">
          The group comes from a hidden list when they are enrolled, and cannot be changed afterwards.
        </Notice>
      )}
      {protocolId !== null && !isPlanDone && (
        <>
          <div className="visit-pair">
            <Select
              label="Protocol"
              description={protocol && extentOf(protocol, check.mediaSec, exclusions)}
              isDisabled={session !== undefined}
              options={protocols.map((one) => ({
                id: one.id,
                label: one.protocol?.name ?? one.id,
                isDisabled: !one.protocol,
              }))}
              value={protocolId}
              onChange={setFreeProtocolId}
            />
            <NumberField
              label="Seed of the order"
              description="The same seed gives the same trial order. Leave it empty for a new order at each visit."
              minValue={0}
              step={1}
              value={seed}
              onChange={setSeed}
            />
          </div>
          {protocol?.description && <p className="muted">{protocol.description}</p>}
          {language && (
            <Select
              label="Participant's language"
              description={describeLanguage(language)}
              options={languages.map((one) => ({ id: one.code, label: one.name }))}
              value={language.code}
              onChange={(id) => choose({ language: id })}
            />
          )}
          {language && wantedLanguage && language.code !== wantedLanguage && (
            <Notice tone="warning">
              This protocol has no translation into their usual language, “{wantedLanguage}”.
            </Notice>
          )}
          {check.media.length + check.faults.length > 0 && (
            <StimulusStatus check={check} onRetry={() => setRevision(revision + 1)} />
          )}
          {tags.length > 0 && (
            <ExclusionList
              label="Content that they ask not to see"
              tags={tags}
              excluded={exclusions}
              onChange={(changed) => choose({ exclusions: changed })}
            />
          )}
        </>
      )}
      <div className="row visit-onward">
        <span className="muted">{obstacle}</span>
        <Button
          tone="primary"
          icon={needsAllocation ? Dices : ArrowRight}
          isDisabled={Boolean(obstacle)}
          onPress={needsAllocation ? allocate : begin}
        >
          {needsAllocation ? "Enrol and allocate" : "Begin the visit"}
        </Button>
      </div>
    </Panel>
  );
}
