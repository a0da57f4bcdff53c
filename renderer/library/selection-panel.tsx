import { Download, FolderInput, FolderSearch, Funnel, ScanSearch, Trash2 } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import type { ListedRecording } from "../../shared/contract/areas/library.ts";
import { counted } from "../../shared/core/figures.ts";
import { sum } from "../../shared/core/numbers.ts";
import { type LibraryStudy, MAX_NOTE_LENGTH } from "../../shared/formats/library.ts";
import { call } from "../connection/host.ts";
import { desktop } from "../connection/transports.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { formatClock } from "../ui/format.ts";
import { Facts, Panel } from "../ui/layout.tsx";
import { Notice, ProblemNotice } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { closeOpened, openIn } from "./opened.ts";
import { askFiling } from "./participant-dialogs.tsx";
import { QualityReport } from "./quality.tsx";
import { exportRecordings } from "./transfers.tsx";

const SAVE_AFTER_MS = 600;

async function deleteRecordings(recordings: readonly ListedRecording[]): Promise<void> {
  const title = `Delete ${recordings.length === 1 ? `"${recordings[0].name}"` : counted(recordings.length, "recording")}?`;
  const text = "The signal, ratings, notes and added markers are removed from the disk. This cannot be undone.";
  if (!(await confirm({ title, text, action: "Delete", danger: true }))) return;
  const ids = recordings.map(({ id }) => id);
  await call("library.delete", { ids });
  closeOpened(ids);
}

/** The notes are saved at each pause in typing, and when the operator leaves the field. */
function Notes({ recording: { id, notes } }: { recording: ListedRecording }): ReactNode {
  const [text, setText] = useState(notes);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  const save = (typed: string): void => {
    clearTimeout(timer.current);
    timer.current = undefined;
    call("library.setNotes", { id, notes: typed }).catch(showProblem);
  };
  function change(typed: string): void {
    setText(typed);
    clearTimeout(timer.current);
    timer.current = setTimeout(save, SAVE_AFTER_MS, typed);
  }
  return (
    <TextField
      label="Notes"
      rows={3}
      placeholder="No names, please"
      maxLength={MAX_NOTE_LENGTH}
      value={text}
      onChange={change}
      onBlur={() => timer.current && save(text)}
    />
  );
}

function Details({ recording }: { recording: ListedRecording }): ReactNode {
  const { id, summary, problem, isRunning, continuedIn } = recording;
  return (
    <>
      {summary?.simulated && <Notice tone="warning">Simulated signal, not a person's.</Notice>}
      {summary?.replayOf && (
        <Notice tone="warning">
          This is a replay of {summary.replayOf}. It is left out of a participant's models and results.
        </Notice>
      )}
      {isRunning && <Notice>It is still being recorded.</Notice>}
      {continuedIn && <Notice>The disk failed during this recording, which continued in {continuedIn}.</Notice>}
      {problem && <ProblemNotice problem={problem} />}
      <Notes key={id} recording={recording} />
      {summary && <QualityReport summary={summary} />}
    </>
  );
}

type Props = {
  readonly recordings: readonly ListedRecording[];
  readonly studies: readonly LibraryStudy[];
  onPlace(id?: string): void;
};

export function SelectionPanel({ recordings, studies, onPlace }: Props): ReactNode {
  const ids = recordings.map(({ id }) => id);
  const only = recordings.length === 1 ? recordings[0] : undefined;
  const isDisabled = recordings.some(({ isRunning }) => isRunning);
  const totals = [
    ["Length", formatClock(sum(recordings.map(({ summary }) => summary?.durationSec ?? 0)))],
    ["Size", `${(sum(recordings.map(({ byteCount }) => byteCount)) / 1e6).toFixed(1)} MB`],
  ] as const;
  const actions = (
    <>
      {only && desktop && (
        <Button
          tone="quiet"
          icon={FolderSearch}
          aria-label="Show in its folder"
          onPress={() => call("library.reveal", { id: only.id })}
        />
      )}
      <Button
        tone="quiet"
        icon={Trash2}
        aria-label="Delete"
        isDisabled={isDisabled}
        onPress={() => deleteRecordings(recordings)}
      />
    </>
  );
  return (
    <Panel title={only?.name ?? counted(ids.length, "recording")} actions={actions}>
      <div className="library-actions">
        {only && (
          <>
            <Button tone="primary" icon={ScanSearch} onPress={() => openIn("review", only.id)}>
              Review
            </Button>
            <Button icon={Funnel} onPress={() => openIn("cleaning", only.id)}>
              Clean
            </Button>
          </>
        )}
        <Button icon={Download} isDisabled={isDisabled} onPress={() => exportRecordings(ids)}>
          Export…
        </Button>
        <Button icon={FolderInput} isDisabled={isDisabled} onPress={() => askFiling(ids, studies).then(onPlace)}>
          File under…
        </Button>
      </div>
      {only ? <Details recording={only} /> : <Facts facts={totals} />}
    </Panel>
  );
}
