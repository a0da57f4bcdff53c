import { Plus, Trash2 } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import { counted } from "../../shared/core/figures.ts";
import { indices } from "../../shared/core/numbers.ts";
import { balancedLatinSquare } from "../../shared/protocols/allocation.ts";
import { languageChoices } from "../../shared/protocols/languages/index.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import { isBlindedPlan, type PlanMistake, type SessionRow, type StudyPlan } from "../../shared/protocols/study-plan.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, Select, TextField } from "../ui/fields.tsx";

/** Stands for a choice that is left unset. No group can have this name, because names are trimmed. */
const UNSET = " ";
const MOST_GROUPS = 12;
const MOST_SETS = 12;

const FEEDBACK_CHOICES = [
  { id: UNSET, label: "Open, or none" },
  { id: "real", label: "Blinded: their own signal" },
  { id: "sham", label: "Blinded: sham" },
] as const;

const letterOf = (setIndex: number): string => String.fromCharCode(65 + setIndex);

type EditorProps = {
  readonly plan: StudyPlan;
  readonly protocols: ReadonlyMap<string, Protocol>;
  readonly mistakes: readonly PlanMistake[];
  /** Someone has been allocated, so the groups cannot change. */
  readonly areGroupsFixed: boolean;
  onChange(plan: StudyPlan): void;
};

function RowMistakes({
  mistakes,
  table,
  row,
}: Pick<EditorProps, "mistakes"> & Omit<PlanMistake, "problem">): ReactNode {
  return mistakes
    .filter((mistake) => mistake.table === table && mistake.row === row)
    .map(({ problem }) => (
      <p key={problem} className="plan-mistake" role="status">
        {row && <strong>Row {row}: </strong>}
        {problem}
      </p>
    ));
}

function Groups({ plan, mistakes, areGroupsFixed, onChange }: EditorProps): ReactNode {
  const { groups, sessions } = plan;
  function rename(index: number, name: string): void {
    const old = groups[index].name.trim();
    const isOnlyOne = groups.filter((group) => group.name.trim() === old).length === 1;
    onChange({
      ...plan,
      groups: groups.with(index, { ...groups[index], name }),
      sessions: sessions.map((row) => (isOnlyOne && row.group === old ? { ...row, group: name.trim() } : row)),
    });
  }
  const add = (): void => {
    const numbers = groups.length === 0 ? [1, 2] : [groups.length + 1];
    onChange({ ...plan, groups: [...groups, ...numbers.map((number) => ({ name: `Group ${number}` }))] });
  };
  return (
    <section className="plan-table" aria-label="Groups">
      <h3>Groups</h3>
      <p className="muted">
        {areGroupsFixed
          ? "Participants have been allocated, so the groups and their blinding cannot change."
          : "Each laptop allocates from a hidden, balanced list of its own. Without groups, everyone gets the same sessions."}
      </p>
      {groups.map((group, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a row has nothing else that stays the same while it is edited
        <Fragment key={index}>
          <div className="plan-row plan-group-row">
            <span className="muted number">{index + 1}</span>
            <TextField
              label={`Name of group ${index + 1}`}
              hideLabel
              maxLength={120}
              isDisabled={areGroupsFixed}
              value={group.name}
              onChange={(name) => rename(index, name)}
            />
            <Select
              label={`Feedback of group ${index + 1}`}
              hideLabel
              isDisabled={areGroupsFixed}
              options={FEEDBACK_CHOICES.map(({ id, label }) => ({ id, label: `Feedback · ${label}` }))}
              value={group.feedback ?? UNSET}
              onChange={(id) =>
                onChange({ ...plan, groups: groups.with(index, { ...group, feedback: id === UNSET ? undefined : id }) })
              }
            />
            <Button
              tone="quiet"
              icon={Trash2}
              aria-label={`Remove group ${index + 1}`}
              isDisabled={areGroupsFixed}
              onPress={() => onChange({ ...plan, groups: groups.toSpliced(index, 1) })}
            />
          </div>
          <RowMistakes mistakes={mistakes} table="Groups" row={index + 1} />
        </Fragment>
      ))}
      <div className="row">
        <Button icon={Plus} isDisabled={areGroupsFixed || groups.length >= MOST_GROUPS} onPress={add}>
          {groups.length === 0 ? "Add two groups" : "Add a group"}
        </Button>
        {groups.length > 0 && (
          <Checkbox
            label="Hide each participant's group until unblinding"
            isDisabled={areGroupsFixed || groups.some(({ feedback }) => feedback)}
            value={isBlindedPlan(plan)}
            onChange={(blinded) => onChange({ ...plan, blinded })}
          />
        )}
      </div>
    </section>
  );
}

type BlockOrderProps = { row: SessionRow; protocol: Protocol; onChange(blockSets: string[][]): void };

/** While it is edited, a set may be empty, so that each block keeps the letter that it was given. */
function BlockOrder({ row: { blockSets }, protocol, onChange }: BlockOrderProps): ReactNode {
  const names = [...new Set([...protocol.blocks.map(({ name }) => name), ...blockSets.flat()])];
  const setCount = Math.max(blockSets.length, Math.min(names.length, MOST_SETS));
  const filledCount = blockSets.filter((set) => set.length > 0).length;
  const options = [
    { id: -1, label: "Keeps its place" },
    ...indices(setCount).map((id) => ({ id, label: `Set ${letterOf(id)}` })),
  ];
  const move = (block: string, to: number): void =>
    onChange(
      indices(setCount).map((index) =>
        names.filter((name) => (name === block ? index === to : blockSets[index]?.includes(name))),
      ),
    );
  if (names.length < 2) return null;
  return (
    <details className="plan-blocks">
      <summary>
        Block order:{" "}
        {filledCount > 1
          ? `${filledCount} sets in a Latin square of ${counted(balancedLatinSquare(filledCount).length, "order")}`
          : "as in the protocol"}
      </summary>
      <p className="muted">
        The sets change places between participants. Give a block and its instructions the same set.
      </p>
      <div className="plan-block-choices">
        {names.map((name) => (
          <Select
            key={name}
            label={name}
            options={options}
            value={blockSets.findIndex((set) => set.includes(name))}
            onChange={(to) => move(name, to)}
          />
        ))}
      </div>
    </details>
  );
}

function Sessions({ plan, protocols, mistakes, onChange }: EditorProps): ReactNode {
  const { groups, sessions } = plan;
  const change = (index: number, changes: Partial<SessionRow>): void =>
    onChange({ ...plan, sessions: sessions.with(index, { ...sessions[index], ...changes }) });
  const groupNames = [...new Set(groups.map(({ name }) => name.trim()).filter(Boolean))];
  /** After a row for one group, the next row is the same session for the next group. */
  function add(): void {
    const last = sessions.at(-1);
    const group =
      last?.group && groupNames.find((name) => !sessions.some((row) => row.name === last.name && row.group === name));
    const name = `Session ${new Set(sessions.map((row) => row.name)).size + 1}`;
    const added =
      last && group
        ? { ...last, group }
        : { name, protocolId: last?.protocolId ?? "", blockSets: last?.blockSets ?? [] };
    onChange({ ...plan, sessions: [...sessions, added] });
  }
  return (
    <section className="plan-table" aria-label="Sessions">
      <h3>Sessions</h3>
      <p className="muted">
        In the order in which they are run. If groups get different protocols, give the session a row for each group.
      </p>
      {sessions.map((row, index) => {
        const [number, protocol] = [index + 1, protocols.get(row.protocolId)];
        return (
          <Fragment key={number}>
            <div className="plan-row plan-session-row">
              <span className="muted number">{number}</span>
              <TextField
                label={`Session of row ${number}`}
                hideLabel
                maxLength={120}
                value={row.name}
                onChange={(name) => change(index, { name })}
              />
              <Select
                label={`Group of row ${number}`}
                hideLabel
                options={[{ id: UNSET, label: "Everyone" }, ...groupNames.map((id) => ({ id, label: id }))]}
                value={row.group ?? UNSET}
                onChange={(id) => change(index, { group: id === UNSET ? undefined : id })}
              />
              <Select
                label={`Protocol of row ${number}`}
                hideLabel
                placeholder="Choose a protocol…"
                options={[...protocols].map(([id, { name }]) => ({ id, label: name }))}
                value={protocol ? row.protocolId : null}
                onChange={(protocolId) => change(index, { protocolId, blockSets: [] })}
              />
              <Button
                tone="quiet"
                icon={Trash2}
                aria-label={`Remove row ${number}`}
                onPress={() => onChange({ ...plan, sessions: sessions.toSpliced(index, 1) })}
              />
            </div>
            {protocol && <BlockOrder {...{ row, protocol }} onChange={(blockSets) => change(index, { blockSets })} />}
            <RowMistakes mistakes={mistakes} table="Sessions" row={number} />
          </Fragment>
        );
      })}
      <RowMistakes mistakes={mistakes} table="Sessions" />
      <div className="row">
        <Button icon={Plus} onPress={add}>
          Add a row
        </Button>
      </div>
    </section>
  );
}

export function PlanEditor(props: EditorProps): ReactNode {
  const { plan, protocols, onChange } = props;
  const used = plan.sessions.flatMap(({ protocolId }) => protocols.get(protocolId) ?? []);
  const languages = new Map(used.flatMap(languageChoices).map(({ code, name }) => [code, name]));
  const differs = plan.sessions.some((row) =>
    plan.sessions.some((other) => other.name === row.name && other.protocolId !== row.protocolId),
  );
  return (
    <div className="stack">
      <Groups {...props} />
      <Sessions {...props} />
      {isBlindedPlan(plan) && differs && (
        <p className="muted">The operator is not blind to these groups, because they get different protocols.</p>
      )}
      <div className="plan-language">
        <Select
          label="Language offered first at enrolment"
          options={[
            { id: UNSET, label: "The protocol's own" },
            ...[...languages].map(([id, label]) => ({ id, label })),
          ]}
          value={plan.language ?? UNSET}
          onChange={(id) => onChange({ ...plan, language: id === UNSET ? undefined : id })}
        />
      </div>
    </div>
  );
}
