import { FileClock } from "lucide-react";
import type { ReactNode } from "react";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { withReadOptions } from "../ui/read-options.tsx";
import { SourceCard } from "./source-card.tsx";

const EXTENSIONS = ["xdf", "edf", "bdf", "csv", "tsv", "txt", "gz", "arff"];

async function replay(): Promise<void> {
  const [file] = await chooseFiles({ title: "Replay a recording", mode: "file", extensions: EXTENSIONS });
  if (file) await withReadOptions((read) => call("sources.replay", { fileId: file.id, read }));
}

export function ReplayCard(): ReactNode {
  return (
    <SourceCard icon={FileClock} title="Replay" actions={<Button onPress={replay}>Replay a file…</Button>}>
      <p className="muted">Play a recording as if it were live: XDF, EDF, BDF, or CSV from EmotivPRO and others.</p>
    </SourceCard>
  );
}
