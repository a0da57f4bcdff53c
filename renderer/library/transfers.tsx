// The dialogs for importing and exporting recordings.

import { type ReactNode, useState } from "react";
import { create } from "zustand";
import type { FileHandle } from "../../shared/contract/areas/files.ts";
import type { BatchResult, ExportChoices } from "../../shared/contract/areas/library.ts";
import { fromProblem, toProblem, withoutFlags } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import { WRITERS } from "../../shared/formats/index.ts";
import type { LibraryStudy } from "../../shared/formats/library.ts";
import { call } from "../connection/host.ts";
import { ask } from "../ui/dialog.tsx";
import { Checkbox, Segmented, Select } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { asksForDescription, type Description, withReadOptions } from "../ui/read-options.tsx";
import { showDone } from "../ui/toasts.tsx";
import type { Place } from "./places.tsx";
import { Listing, showReport } from "./report-dialog.tsx";

const FORMATS = [
  ...[...WRITERS].map(([id, { label, description }]) => ({ id, label, about: description })),
  {
    id: "bids",
    label: "BIDS",
    about: "One data set with EEG, motion, body signals, events and ratings, in a new folder.",
  },
];
const MAINS = [
  { id: "50", label: "50 Hz" },
  { id: "60", label: "60 Hz" },
] as const;

type Failure = BatchResult["failures"][number];

const useLastChoices = create<ExportChoices>(() => ({ format: "edf", strip: false, mainsHz: 50 }));

async function showBatchResult(verb: string, { doneCount, folder, warnings, failures }: BatchResult): Promise<void> {
  const title = `${verb} ${counted(doneCount, "recording")}`;
  if (warnings.length + failures.length === 0) return showDone(`${title}${folder ? ` to ${folder}` : ""}.`);
  const reasons = failures.map(
    ({ name, problem }) =>
      `${problem.problem.includes(name) ? "" : `${name}: `}${withoutFlags(`${problem.problem} ${problem.remedy}`)}`,
  );
  await showReport(
    title,
    <>
      {folder && doneCount > 0 && <p>They are in {folder}.</p>}
      <Listing title="Left out" items={reasons} />
      <Listing title="Worth knowing" items={warnings} />
    </>,
  );
}

const UNFILED = "/unfiled";

function OwnerForm({ study, answer }: { study: LibraryStudy; answer(code?: string): void }): ReactNode {
  const [code, setCode] = useState<string | null>(null);
  const options = [
    ...study.participants.map(({ code }) => ({ id: code, label: code })),
    { id: UNFILED, label: "Nobody yet: leave unfiled" },
  ];
  return (
    <FormDialog
      title={`Import into ${study.name}`}
      action="Import"
      isReady={code !== null}
      onSubmit={() => answer(code ?? undefined)}
      onCancel={() => answer()}
    >
      <Select
        label="Participant"
        description="Every recording of a study belongs to a participant. Each file becomes a visit."
        options={options}
        value={code}
        onChange={setCode}
      />
    </FormDialog>
  );
}

/** Files of one layout are described together. A file with a question of its own stands alone. */
async function groupedByLayout(files: readonly FileHandle[]): Promise<string[][]> {
  const groups = new Map<string, string[]>();
  for (const { id } of files) {
    const { layoutKey, question, remembered } = await call("files.inspect", { fileId: id });
    const key = question || remembered ? (layoutKey ?? id) : "";
    groups.set(key, [...(groups.get(key) ?? []), id]);
  }
  return [...groups.values()];
}

/** Into the open participant's folder. In a study it asks whose the files are. Anywhere else they are left unfiled. */
export async function importInto(
  { study, code: openCode }: Place,
  files: readonly FileHandle[],
  known?: Description,
): Promise<void> {
  if (files.length === 0) return;
  const asked = study && !openCode && (await call("library.list")).studies.find(({ name }) => name === study);
  const code = asked
    ? await ask<string | undefined>((answer) => <OwnerForm study={asked} answer={answer} />)
    : openCode;
  if (asked && code === undefined) return;
  const who = study && code && code !== UNFILED ? { study, code } : undefined;
  const result = { doneCount: 0, warnings: [] as string[], failures: [] as Failure[] };
  for (const group of known ? [files.map(({ id }) => id)] : await groupedByLayout(files)) {
    let fileIds = group;
    let unclear: Failure[] = [];
    // Each round retries the files that could not be read without a description.
    async function importRest(read?: Description): Promise<void> {
      const { doneCount, warnings, failures } = await call("library.import", { fileIds, who, read });
      unclear = failures.filter(({ problem }) => asksForDescription(problem.remedy));
      fileIds = unclear.flatMap(({ fileId }) => fileId ?? []);
      result.doneCount += doneCount;
      result.warnings.push(...warnings.map(withoutFlags));
      result.failures.push(...failures.filter((failure) => !unclear.includes(failure)));
      if (unclear.length > 0) throw fromProblem(unclear[0].problem);
    }
    try {
      await withReadOptions(importRest, known, () => fileIds[0]);
    } catch (error) {
      if (toProblem(error).code !== "cancelled" || unclear.length + result.doneCount === 0) throw error;
      const remedy = "Import it again, and describe it.";
      result.failures.push(...unclear.map((failure) => ({ ...failure, problem: { ...failure.problem, remedy } })));
    }
  }
  await showBatchResult("Imported", result);
}

const PURPOSES = [
  { id: "lab", label: "Use in the lab" },
  { id: "share", label: "Sharing" },
] as const;

export function PurposeField({
  value,
  onChange,
}: {
  value: "lab" | "share";
  onChange(to: "lab" | "share"): void;
}): ReactNode {
  return (
    <Segmented
      label="For"
      description="Anyone who has not consented to this is left out."
      options={PURPOSES}
      {...{ value, onChange }}
    />
  );
}

function ExportForm({ count, answer }: { count: number; answer(choices?: ExportChoices): void }): ReactNode {
  const [choices, setChoices] = useState(useLastChoices.getState);
  const change = (changes: Partial<ExportChoices>): void => setChoices({ ...choices, ...changes });
  const { format, strip, mainsHz } = choices;
  return (
    <FormDialog
      title={`Export ${counted(count, "recording")}`}
      action="Choose a folder…"
      onSubmit={() => answer(choices)}
      onCancel={() => answer()}
    >
      <Segmented
        label="Format"
        description={FORMATS.find(({ id }) => id === format)?.about}
        options={FORMATS}
        value={format}
        onChange={(format) => change({ format })}
      />
      <PurposeField
        value={choices.purpose ?? (format === "bids" ? "share" : "lab")}
        onChange={(purpose) => change({ purpose })}
      />
      {format === "bids" && (
        <Segmented
          label="Mains frequency"
          options={MAINS}
          value={`${mainsHz}`}
          onChange={(id) => change({ mainsHz: id === "60" ? 60 : 50 })}
        />
      )}
      <Checkbox
        label="Strip dates, serial numbers and notes"
        description="For sharing. Codes remain, so the data is pseudonymous, not anonymous."
        value={strip}
        onChange={(strip) => change({ strip })}
      />
    </FormDialog>
  );
}

export async function exportRecordings(ids: string[]): Promise<void> {
  const choices = await ask<ExportChoices | undefined>((answer) => <ExportForm count={ids.length} answer={answer} />);
  if (!choices) return;
  useLastChoices.setState(choices);
  const [folder] = await chooseFiles({ title: "Export to", mode: "folder" });
  if (folder) await showBatchResult("Exported", await call("library.export", { ...choices, ids, folderId: folder.id }));
}
