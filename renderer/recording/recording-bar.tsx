import { counted } from "../../shared/core/figures.ts";
import "./recording.css";
import { Circle, FolderInput, HardDrive, Square } from "lucide-react";
import { memo, type ReactNode } from "react";
import type { RunningRecording } from "../../shared/contract/areas/recording.ts";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { useRunning } from "../live/use-streams.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { formatClock } from "../ui/format.ts";
import { Badge } from "../ui/layout.tsx";
import { showDone } from "../ui/toasts.tsx";
import { MarkerKeys } from "./marker-keys.tsx";

const LATE_SEC = 3;

async function stop(movedTo: RunningRecording["movedTo"]): Promise<void> {
  showDone(
    `"${await call("recording.stop")}" is saved ${movedTo ? `outside the Library's folder, as "${movedTo}"` : "in the Library"}.`,
  );
}

// The buttons are memoised, because the bar's clock renders it again every second.
const StopButton = memo(
  ({ movedTo }: Pick<RunningRecording, "movedTo">): ReactNode => (
    <Button tone="danger" icon={Square} onPress={() => stop(movedTo)}>
      Stop recording
    </Button>
  ),
);

const PresetKeys = memo(
  ({ hasPresets }: { hasPresets: boolean }): ReactNode => (
    <MarkerKeys presets={useTopic("recording", (state) => (hasPresets && state?.presets) || [])} />
  ),
);

async function continueElsewhere(): Promise<void> {
  const [folder] = await chooseFiles({ title: "Go on recording in", mode: "folder" });
  if (folder) await call("recording.continueIn", { folderId: folder.id });
}

function DiskSpace({ hours }: { hours: number | null }): ReactNode {
  if (hours === null) return null;
  const amount = hours < 1 ? `${Math.floor(hours * 60)} min` : `${Math.floor(hours).toLocaleString("en")} h`;
  return (
    <Badge tone={hours < 1 ? "warning" : "neutral"} icon={HardDrive}>
      {amount} free
    </Badge>
  );
}

function Failure({ running: { failure, bufferLeftSec, droppedSec } }: { running: RunningRecording }): ReactNode {
  const waiting =
    bufferLeftSec > 1
      ? `Signal is kept in memory for ${Math.floor(bufferLeftSec)} s more.`
      : `${Math.round(droppedSec)} s of signal are lost so far.`;
  return (
    <>
      <strong>Not saving.</strong>
      <span className="number">
        {failure?.code === "folder-vanished" ? "Nothing is lost while the app runs." : waiting}
      </span>
    </>
  );
}

export function RecordingBar(): ReactNode {
  const state = useTopic("recording");
  const isOpen = useRunning();
  const isVisiting = useTopic("visit", Boolean);
  const isOperator = useConnection().welcome?.role === "operator";
  if (!state || (!state.running && !isOpen)) return null;
  const { running, freeHours } = state;
  if (!running) {
    return (
      <section className="recording-bar" aria-label="Recording">
        {/* A recording made from here would be unfiled, out of reach of the participant's consent and withdrawal. */}
        {isOperator && !isVisiting && (
          <Button tone="primary" icon={Circle} onPress={() => call("recording.start", {})}>
            Record
          </Button>
        )}
        <span className="muted">
          {isVisiting ? "Not recording. The visit starts its own recording." : "Not recording"}
        </span>
        <DiskSpace hours={freeHours} />
      </section>
    );
  }
  const { name, elapsedSec, savedAgoSec, markerCount, isForVisit, failure } = running;
  return (
    <section className={`recording-bar ${failure ? "recording-bar-failed" : ""}`} aria-label="Recording">
      {isOperator && !isForVisit && <StopButton movedTo={running.movedTo} />}
      <span className="recording-clock number" role="timer" aria-label="Time recorded">
        {formatClock(elapsedSec)}
      </span>
      {failure ? (
        <>
          <Failure running={running} />
          {isOperator && (
            <Button tone="primary" icon={FolderInput} onPress={continueElsewhere}>
              Choose another folder…
            </Button>
          )}
        </>
      ) : (
        <>
          <span className="recording-name">{name}</span>
          <span className={`recording-saved number ${savedAgoSec < LATE_SEC ? "muted" : ""}`}>
            saved {Math.max(1, Math.round(savedAgoSec))} s ago
          </span>
          <DiskSpace hours={freeHours} />
          {markerCount > 0 && <span className="muted number">{counted(markerCount, "marker")}</span>}
        </>
      )}
      {isOperator && <PresetKeys hasPresets={!failure} />}
    </section>
  );
}
