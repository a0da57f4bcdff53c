// The dialogs for a study's tables, its study file, and merging another library.
import { type ReactNode, useState } from "react";
import { counted } from "../../shared/core/figures.ts";
import { STUDY_FILE_ENDING } from "../../shared/formats/library.ts";
import {
  type Collision,
  describeCollision,
  describeMerge,
  type MergeDecision,
  type MergeResult,
} from "../../shared/formats/merge.ts";
import { call } from "../connection/host.ts";
import { ask } from "../ui/dialog.tsx";
import { Select, TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { Notice } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { closeOpened } from "./opened.ts";
import { placeId } from "./places.tsx";
import { Listing, showReport } from "./report-dialog.tsx";
import { PurposeField } from "./transfers.tsx";

type Purpose = "lab" | "share";

function TablesForm({ answer }: { answer(purpose?: Purpose): void }): ReactNode {
  const [purpose, setPurpose] = useState<Purpose>("lab");
  return (
    <FormDialog
      title="Save the study's tables"
      action="Choose a folder…"
      onSubmit={() => answer(purpose)}
      onCancel={() => answer()}
    >
      <p>
        CSV files of participants, sessions, trials, answers, neurofeedback runs and exclusions. For sharing, dates and
        typed answers are left out.
      </p>
      <PurposeField value={purpose} onChange={setPurpose} />
    </FormDialog>
  );
}

export async function saveTables(study: string): Promise<void> {
  const purpose = await ask<Purpose | undefined>((answer) => <TablesForm answer={answer} />);
  const [chosen] = purpose ? await chooseFiles({ title: "Save the tables in", mode: "folder" }) : [];
  if (!chosen) return;
  const { folder, warnings } = await call("library.saveTables", { study, folderId: chosen.id, purpose });
  if (warnings.length === 0) return showDone(`The tables are in ${folder}.`);
  await showReport(
    "The tables are saved",
    <>
      <p>They are in {folder}.</p>
      <Listing title="Worth knowing" items={warnings} />
    </>,
  );
}

export async function saveStudyFile(study: string): Promise<void> {
  const suggestedName = `${study}.${STUDY_FILE_ENDING}`;
  const [file] = await chooseFiles({
    title: "Save the plan and protocols",
    mode: "save",
    extensions: [STUDY_FILE_ENDING],
    suggestedName,
  });
  if (!file) return;
  await call("library.saveStudyFile", { study, fileId: file.id });
  showDone(`Saved "${file.name}". Open it in the Library of the other laptop.`);
}

/** Resolves to the study's place. */
export async function openStudyFile(): Promise<string | undefined> {
  const [file] = await chooseFiles({ title: "Open a study file", mode: "file", extensions: [STUDY_FILE_ENDING] });
  if (!file) return undefined;
  const { study, addedProtocols } = await call("library.openStudyFile", { fileId: file.id });
  showDone(
    `The plan of "${study}" is stored, with ${counted(addedProtocols.length, "new protocol")}. Give this laptop its own code prefix under All recordings.`,
  );
  return placeId(study);
}

const CHOICES = [
  { id: "rename", label: "Another person" },
  { id: "same", label: "The same person" },
  { id: "skip", label: "Leave them out for now" },
] as const;

type DecisionProps = {
  readonly collision: Collision;
  readonly value?: MergeDecision;
  onChange(to: MergeDecision): void;
};

function DecisionFields({ collision, value, onChange }: DecisionProps): ReactNode {
  return (
    <div className="stack">
      <p>{describeCollision(collision)}</p>
      <div className="library-pair">
        <Select
          label={`The other library's ${collision.code} is`}
          options={CHOICES.filter(({ id }) => id !== "same" || collision.here)}
          value={typeof value === "object" ? "rename" : (value ?? null)}
          onChange={(id) => onChange(id === "rename" ? { rename: collision.freeCode } : id)}
        />
        {typeof value === "object" && (
          <TextField
            label="New code"
            maxLength={16}
            value={value.rename}
            onChange={(rename) => onChange({ rename: rename.trim() })}
          />
        )}
      </div>
    </div>
  );
}

function MergeForm({
  folderId,
  preview,
  answer,
}: {
  folderId: string;
  preview: MergeResult;
  answer(done?: MergeResult): void;
}): ReactNode {
  const [decisions, setDecisions] = useState<Record<string, MergeDecision>>({});
  const [summary, ...withdrawals] = describeMerge(preview, true);
  const keyOf = ({ study, code }: Collision): string => `${study}/${code}`;
  return (
    <FormDialog
      title="Merge into this library"
      action={withdrawals.length > 0 ? "Merge and delete" : "Merge"}
      danger={withdrawals.length > 0}
      isReady={preview.collisions.every((collision) => keyOf(collision) in decisions)}
      onSubmit={() => call("library.merge", { folderId, decisions }).then(answer)}
      onCancel={() => answer()}
    >
      <p>{summary} The other library is not changed, and you can merge it again at any time.</p>
      {withdrawals.map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
      {preview.collisions.length > 0 && (
        <h3>{counted(preview.collisions.length, "code needs", "codes need")} a decision</h3>
      )}
      {preview.collisions.map((collision) => (
        <DecisionFields
          key={keyOf(collision)}
          collision={collision}
          value={decisions[keyOf(collision)]}
          onChange={(decision) => setDecisions({ ...decisions, [keyOf(collision)]: decision })}
        />
      ))}
      <Listing title="Worth knowing" items={preview.notes} />
    </FormDialog>
  );
}

/** Shows what a merge would do, asks about colliding codes, and then reports what was done. */
export async function mergeLibrary(): Promise<void> {
  const [folder] = await chooseFiles({ title: "The other laptop's library", mode: "folder" });
  if (!folder) return;
  const preview = await call("library.merge", { folderId: folder.id, isPreview: true });
  const done = await ask<MergeResult | undefined>((answer) => (
    <MergeForm folderId={folder.id} {...{ preview, answer }} />
  ));
  if (!done) return;
  if (done.withdrawn.length > 0) closeOpened();
  await showReport(
    "The libraries are merged",
    <>
      {describeMerge(done, false).map((text) => (
        <p key={text}>{text}</p>
      ))}
      <Listing title="Not merged" items={done.collisions.map(describeCollision)} />
      <Listing title="Worth knowing" items={done.notes} />
    </>,
  );
}
