import { FileClock } from "lucide-react";
import { type ReactNode, useState } from "react";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Segmented } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { withReadOptions } from "../ui/read-options.tsx";
import { SourceCard } from "./source-card.tsx";

const EXTENSIONS = ["xdf", "edf", "bdf", "csv", "tsv", "txt", "gz", "arff"];
const SPEEDS = ["1", "2", "4"].map((id) => ({ id, label: `${id}×` }));

async function replay(speed: number): Promise<void> {
  const [file] = await chooseFiles({ title: "Replay a recording", mode: "file", extensions: EXTENSIONS });
  if (file) await withReadOptions((read) => call("sources.replay", { fileId: file.id, read, speed }));
}

export function ReplayCard(): ReactNode {
  const [speed, setSpeed] = useState("1");
  return (
    <SourceCard
      icon={FileClock}
      title="Replay"
      actions={
        <>
          <Button onPress={() => replay(Number(speed))}>Replay a file…</Button>
          <Segmented label="Replay speed" hideLabel options={SPEEDS} value={speed} onChange={setSpeed} />
        </>
      }
    >
      <p className="muted">Play a recording as if it were live: XDF, EDF, BDF, or CSV from EmotivPRO and others.</p>
    </SourceCard>
  );
}
