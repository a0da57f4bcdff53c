import { type ReactNode, useState } from "react";
import type { LibraryStudy, Participant } from "../../shared/formats/library.ts";
import { call } from "../connection/host.ts";
import { ask } from "../ui/dialog.tsx";
import { Select, TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { blankConsent, ConsentFields, isFilledIn } from "./consent-fields.tsx";
import { closeOpened } from "./opened.ts";
import { placeId } from "./places.tsx";

/** Each dialog answers with the place that it made or changed, or with nothing if it was cancelled. */
type Answer = { answer(placeId?: string): void };

function NewStudy({ answer }: Answer): ReactNode {
  const [name, setName] = useState("");
  const study = name.trim();
  const create = (): Promise<void> => call("library.createStudy", { study }).then(() => answer(placeId(study)));
  return (
    <FormDialog title="New study" action="Create" isReady={study !== ""} onSubmit={create} onCancel={() => answer()}>
      <TextField
        label="Name"
        description="It is also the name of the study's folder."
        autoFocus
        maxLength={60}
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}

function Enrol({
  study: { name: study, nextCode, participants },
  answer,
}: Answer & { study: LibraryStudy }): ReactNode {
  const [typed, setTyped] = useState(nextCode);
  const [consent, setConsent] = useState(() => blankConsent(participants.at(-1)?.consent.formVersion));
  const code = typed.trim();
  const enrol = (): Promise<void> =>
    call("library.enrol", { study, code, consent }).then(() => answer(placeId(study, code)));
  return (
    <FormDialog
      title={`Enrol in ${study}`}
      action="Enrol"
      isReady={isFilledIn(consent)}
      onSubmit={enrol}
      onCancel={() => answer()}
    >
      <TextField
        label="Code"
        description="Never a name. Keep the list of who is who elsewhere."
        autoFocus
        maxLength={16}
        value={typed}
        onChange={setTyped}
      />
      <ConsentFields value={consent} onChange={setConsent} />
    </FormDialog>
  );
}

function ChangeConsent({ participant, answer }: Answer & { participant: Participant }): ReactNode {
  const { study, code } = participant;
  const [consent, setConsent] = useState(participant.consent);
  const save = (): Promise<void> =>
    call("library.changeConsent", { study, code, consent }).then(() => answer(placeId(study, code)));
  return (
    <FormDialog
      title={`Consent of ${code}`}
      action="Save"
      isReady={isFilledIn(consent)}
      onSubmit={save}
      onCancel={() => answer()}
    >
      <ConsentFields value={consent} onChange={setConsent} />
      <p className="muted">
        A change applies from now on. To remove models and data that exist, withdraw the participant.
      </p>
    </FormDialog>
  );
}

function FileUnder({ ids, studies, answer }: Answer & { ids: string[]; studies: readonly LibraryStudy[] }): ReactNode {
  const participants = studies.flatMap((study) => study.participants);
  const [index, setIndex] = useState<number | null>(null);
  async function move(): Promise<void> {
    const { study, code } = participants[index as number];
    await call("library.file", { ids, who: { study, code } });
    closeOpened(ids);
    answer(placeId(study, code));
  }
  return (
    <FormDialog
      title="File under a participant"
      action="File"
      isReady={index !== null}
      onSubmit={move}
      onCancel={() => answer()}
    >
      <Select
        label="Participant"
        description={
          participants.length > 0
            ? "Each recording becomes a visit, named by the code."
            : "Create a study and enrol someone first."
        }
        options={participants.map(({ study, code }, id) => ({ id, label: `${study} / ${code}` }))}
        value={index}
        onChange={setIndex}
      />
    </FormDialog>
  );
}

type Asked = Promise<string | undefined>;

export const askNewStudy = (): Asked => ask((answer) => <NewStudy answer={answer} />);
export const askEnrolment = (study: LibraryStudy): Asked => ask((answer) => <Enrol {...{ study, answer }} />);
export const askConsent = (participant: Participant): Asked =>
  ask((answer) => <ChangeConsent {...{ participant, answer }} />);
export const askFiling = (ids: string[], studies: readonly LibraryStudy[]): Asked =>
  ask((answer) => <FileUnder {...{ ids, studies, answer }} />);
