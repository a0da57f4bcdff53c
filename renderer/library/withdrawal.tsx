import { ClipboardCopy } from "lucide-react";
import { type ReactNode, useState } from "react";
import { counted } from "../../shared/core/figures.ts";
import type { Participant, Withdrawal } from "../../shared/formats/library.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { ask } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { closeOpened } from "./opened.ts";
import { Listing, showReport } from "./report-dialog.tsx";

const COPY_KINDS = {
  export: "Export",
  original: "Imported original",
  continuation: "Recording on another drive",
  replay: "Recorded replay",
  result: "Saved analysis",
  library: "Library that was merged in",
};

const sectionsOf = ({
  files,
  models,
  caches,
  unreachable,
}: Withdrawal): [title: string, items: readonly string[]][] => [
  ["Files", files],
  ["Models trained on their data", models.map(({ name }) => name)],
  ["Cached features", caches],
  ["Out of reach: remove these yourself", unreachable.map(({ kind, path }) => `${COPY_KINDS[kind]}: ${path}`)],
];

function Sections({ of }: { of: Withdrawal }): ReactNode {
  const folder = useTopic("library")?.folder ?? "";
  const files = of.files.map((path) => (folder && path.startsWith(folder) ? path.slice(folder.length + 1) : path));
  return sectionsOf({ ...of, files }).map(([title, items]) => <Listing key={title} {...{ title, items }} />);
}

type Props = { readonly participant: Participant; readonly plan: Withdrawal; answer(done?: Withdrawal): void };

function Confirmation({ participant: { study, code }, plan, answer }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  return (
    <FormDialog
      title={`Withdraw ${code}?`}
      action="Withdraw and delete"
      danger
      isReady={typed.trim().toLowerCase() === code.toLowerCase()}
      onSubmit={() => call("library.withdraw", { study, code }).then(answer)}
      onCancel={() => answer()}
    >
      <p>
        This deletes {counted(plan.recordingCount, "recording")} with their ratings, notes and cached features, and{" "}
        {counted(plan.models.length, "model")}. It cannot be undone. The study keeps the date, these counts, and file
        fingerprints, so that a merge can apply the withdrawal to other libraries too.
      </p>
      <Sections of={plan} />
      <TextField label={`Type ${code} to confirm`} autoFocus value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

/** Shows what would be deleted, asks for confirmation, and then lists what was deleted. */
export async function withdrawParticipant(participant: Participant): Promise<void> {
  const { study, code } = participant;
  const plan = await call("library.planWithdrawal", { study, code });
  const done = await ask<Withdrawal | undefined>((answer) => <Confirmation {...{ participant, plan, answer }} />);
  if (!done) return;
  closeOpened();
  const text = sectionsOf(done).flatMap(([title, items]) => (items.length > 0 ? [title, ...items, ""] : []));
  await showReport(
    `${code} has been withdrawn`,
    <>
      <p>
        These were removed, except any that are listed as out of reach. Backups, reports and files that were copied by
        hand are not known to Circumplex.
      </p>
      <Sections of={done} />
    </>,
    <Button icon={ClipboardCopy} onPress={() => navigator.clipboard.writeText(text.join("\n"))}>
      Copy the list
    </Button>,
  );
}
