import { FileClock } from "lucide-react";
import { type ReactNode, useState } from "react";
import { FORMAT_LABELS, RECORDING_ENDINGS } from "../../shared/formats/index.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, Segmented } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { describeFirst, withReadOptions } from "../ui/read-options.tsx";
import { SourceCard } from "./source-card.tsx";

const REPLAY = {
  label: "Replay",
  description: `Play a recording as if it were live: ${FORMAT_LABELS} from EmotivPRO and others.`,
};
const SPEEDS = ["1", "2", "4"].map((id) => ({ id, label: `${id}×` }));

async function replay(speed: number, isDescribed: boolean): Promise<void> {
  const [file] = await chooseFiles({ title: "Replay a recording", mode: "file", extensions: RECORDING_ENDINGS });
  if (!file) return;
  const known = isDescribed ? await describeFirst(file.id) : undefined;
  await withReadOptions(
    (read) => call("sources.replay", { fileId: file.id, read, speed }),
    known,
    () => file.id,
  );
}

export function ReplayCard(): ReactNode {
  const [speed, setSpeed] = useState("1");
  const [isDescribed, setDescribed] = useState(false);
  return (
    <SourceCard
      icon={FileClock}
      source={REPLAY}
      actions={
        <>
          <Button onPress={() => replay(Number(speed), isDescribed)}>Replay a file…</Button>
          <Segmented label="Replay speed" hideLabel options={SPEEDS} value={speed} onChange={setSpeed} />
        </>
      }
    >
      <Checkbox label="Set the file's rate or unit first" value={isDescribed} onChange={setDescribed} />
    </SourceCard>
  );
}
