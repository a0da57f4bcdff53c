import { FileClock } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { FileHandle } from "../../shared/contract/areas/files.ts";
import { toProblem } from "../../shared/core/errors.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { NumberField, Segmented, TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { SourceCard } from "./source-card.tsx";

const EXTENSIONS = ["xdf", "edf", "bdf", "csv", "tsv", "txt", "gz", "arff"];
const UNITS = [
  { id: "uv", label: "Microvolts" },
  { id: "v", label: "Volts" },
  { id: "neurosky", label: "NeuroSky counts" },
] as const;

function DescribeFile({ file, onClose }: { file: FileHandle; onClose(): void }): ReactNode {
  const [rateHz, setRateHz] = useState(128);
  const [names, setNames] = useState(EPOC_CHANNELS.join(", "));
  const [units, setUnits] = useState<NonNullable<ReadOptions["units"]>>("uv");
  const channels = names.split(/[\s,;]+/).filter(Boolean);
  const read = { rateHz, units, channels: channels.length > 0 ? channels : undefined };
  const replay = (): Promise<void> => call("sources.replay", { fileId: file.id, read }).then(onClose);
  return (
    <Dialog
      title="Describe this recording"
      onClose={onClose}
      actions={
        <>
          <Button onPress={onClose}>Cancel</Button>
          <Button tone="primary" isDisabled={!(rateHz > 0)} onPress={replay}>
            Replay
          </Button>
        </>
      }
    >
      <p>{file.name} does not say all that is needed to read it.</p>
      <NumberField label="Sample rate (Hz)" minValue={1} value={rateHz} onChange={setRateHz} />
      <TextField
        label="Channels"
        description="In the order of the columns. Leave empty if the file names them."
        value={names}
        onChange={setNames}
      />
      <Segmented label="Unit" options={UNITS} value={units} onChange={setUnits} />
    </Dialog>
  );
}

export function ReplayCard(): ReactNode {
  const [undescribed, setUndescribed] = useState<FileHandle>();
  async function choose(): Promise<void> {
    const [file] = await chooseFiles({ title: "Replay a recording", mode: "file", extensions: EXTENSIONS });
    if (!file) return;
    await call("sources.replay", { fileId: file.id }).catch((error) => {
      if (!/--(rate|channels|units)/.test(toProblem(error).remedy)) throw error;
      setUndescribed(file);
    });
  }
  return (
    <SourceCard icon={FileClock} title="Replay" actions={<Button onPress={choose}>Replay a file…</Button>}>
      <p className="muted">Play a recording as if it were live: XDF, EDF, BDF, or CSV from EmotivPRO and others.</p>
      {undescribed && <DescribeFile file={undescribed} onClose={() => setUndescribed(undefined)} />}
    </SourceCard>
  );
}
