// What the side panel shows while no recording is selected.
import {
  Circle,
  Download,
  FileCheck,
  FileInput,
  FileOutput,
  ListChecks,
  Table2,
  Trash2,
  UserMinus,
  UserPlus,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import type { LibraryListing } from "../../shared/contract/areas/library.ts";
import { hasConsented, type LibraryStudy, type Participant } from "../../shared/formats/library.ts";
import { groupSizesText, type StudyOverview } from "../../shared/protocols/study-overview.ts";
import { call, useTopic } from "../connection/host.ts";
import { navigate } from "../connection/navigation.ts";
import { useRunning } from "../live/use-streams.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { Facts, Panel } from "../ui/layout.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { StudyPlanDialog } from "../visit/study-plan-dialog.tsx";
import { askConsent, askEnrolment } from "./participant-dialogs.tsx";
import type { Place } from "./places.tsx";
import { openStudyFile, saveStudyFile, saveTables } from "./study-transfers.tsx";
import { exportRecordings } from "./transfers.tsx";
import { withdrawParticipant } from "./withdrawal.tsx";

type OnPlace = { onPlace(id?: string): void };

function ParticipantPanel({ participant }: { participant: Participant }): ReactNode {
  const { study, code, consent, exclusions } = participant;
  const isOpen = useRunning();
  const isRecording = Boolean(useTopic("recording")?.running);
  const choice = (agreed: boolean): ReactNode => (agreed ? "agreed" : <strong>not agreed</strong>);
  const record = (): Promise<void> => call("recording.start", { who: { study, code } }).then(() => navigate("live"));
  return (
    <Panel title={`Participant ${code}`}>
      <Facts
        facts={[
          ["Consent form", consent.formVersion],
          ["Signed on", consent.date],
          ["Recording", choice(consent.record)],
          ["Use in the lab", choice(hasConsented(consent, "lab"))],
          ["Training", choice(consent.train)],
          ["Sharing", choice(consent.share)],
          ["Not to be shown", exclusions.join(", ") || "nothing excluded"],
        ]}
      />
      <Button icon={Circle} isDisabled={!isOpen || isRecording || !consent.record} onPress={record}>
        Record without a protocol
      </Button>
      <Button icon={FileCheck} onPress={() => askConsent(participant)}>
        Change consent…
      </Button>
      <Button tone="danger" icon={UserMinus} onPress={() => withdrawParticipant(participant)}>
        Withdraw…
      </Button>
      <p className="muted">Files dropped here become visits of {code}.</p>
    </Panel>
  );
}

async function deleteStudy(study: string): Promise<void> {
  const text = "Its folder is removed, with its record of withdrawals.";
  if (await confirm({ title: `Delete "${study}"?`, text, action: "Delete", danger: true })) {
    await call("library.deleteStudy", { study });
  }
}

function StudyPanel({
  study,
  overview,
  recordingIds,
  onPlace,
}: OnPlace & { study: LibraryStudy; overview?: StudyOverview; recordingIds: string[] }): ReactNode {
  const { name, participants, withdrawalCount } = study;
  const [isPlanning, setPlanning] = useState(false);
  const agreeing = (purpose: "lab" | "train" | "share"): number =>
    participants.filter(({ consent }) => hasConsented(consent, purpose)).length;
  return (
    <Panel title={`Study ${name}`}>
      <Facts
        facts={[
          ["Participants", participants.length],
          ...(overview?.groupSizes.length ? [["Group sizes", groupSizesText(overview)] as const] : []),
          ["Excluded", overview?.participants.filter(({ excluded }) => excluded !== undefined).length ?? "…"],
          ["Agreed to analysis", agreeing("lab")],
          ["Agreed to model training", agreeing("train")],
          ["Agreed to sharing", agreeing("share")],
          ["Withdrawn", withdrawalCount],
        ]}
      />
      <Button tone="primary" icon={UserPlus} onPress={() => askEnrolment(study).then(onPlace)}>
        Enrol a participant…
      </Button>
      <Button icon={ListChecks} onPress={() => setPlanning(true)}>
        Study plan…
      </Button>
      {isPlanning && <StudyPlanDialog study={name} onClose={() => setPlanning(false)} />}
      <Button icon={Table2} isDisabled={participants.length === 0} onPress={() => saveTables(name)}>
        Save the tables…
      </Button>
      <Button icon={Download} isDisabled={recordingIds.length === 0} onPress={() => exportRecordings(recordingIds)}>
        Export all recordings…
      </Button>
      <Button icon={FileOutput} onPress={() => saveStudyFile(name)}>
        Save as a study file…
      </Button>
      {participants.length === 0 && (
        <Button icon={Trash2} onPress={() => deleteStudy(name)}>
          Delete the study
        </Button>
      )}
    </Panel>
  );
}

function StationField({ station }: { station: string }): ReactNode {
  const [prefix, setPrefix] = useState(station);
  function save(): void {
    if (prefix === station) return;
    call("library.setStation", { prefix }).catch((error) => {
      setPrefix(station);
      showProblem(error);
    });
  }
  return (
    <TextField
      label="This laptop's code prefix"
      description={`New participants get codes such as ${station}001. Give each laptop of a study its own letters.`}
      maxLength={4}
      value={prefix}
      onChange={(typed) => setPrefix(typed.toUpperCase())}
      onBlur={save}
      onKeyDown={({ key }) => key === "Enter" && save()}
    />
  );
}

export function PlacePanel({
  place,
  listing: { studies, recordings, station },
  overview,
  onPlace,
}: OnPlace & { place: Place; listing: LibraryListing; overview?: StudyOverview }): ReactNode {
  const folder = useTopic("library")?.folder;
  const study = studies.find(({ name }) => name === place.study);
  const participant = study?.participants.find(({ code }) => code === place.code);
  if (participant) return <ParticipantPanel participant={participant} />;
  const recordingIds = recordings.flatMap((one) => (one.study === place.study && !one.isRunning ? one.id : []));
  if (study) return <StudyPanel {...{ study, overview, recordingIds, onPlace }} />;
  return (
    <Panel title="Details">
      <p className="muted">Select a recording to see its quality and notes, or several to export them together.</p>
      <p className="muted">The library is plain folders, which you can copy or back up at any time.</p>
      <Facts facts={[["Folder", folder]]} />
      <StationField key={station} station={station} />
      <Button icon={FileInput} onPress={() => openStudyFile().then(onPlace)}>
        Open a study file…
      </Button>
    </Panel>
  );
}
