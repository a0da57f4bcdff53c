import { FolderOpen } from "lucide-react";
import { type ReactNode, useState } from "react";
import { MAX_PRESET_COUNT, MAX_PRESET_LENGTH } from "../../shared/contract/areas/recording.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Facts, Panel } from "../ui/layout.tsx";
import { showProblem } from "../ui/toasts.tsx";

async function chooseFolder(): Promise<void> {
  const [folder] = await chooseFiles({ title: "The library's folder", mode: "folder" });
  if (folder) await call("library.setFolder", { folderId: folder.id });
}

function PresetField({ presets }: { presets: readonly string[] }): ReactNode {
  const [text, setText] = useState(presets.join(", "));
  function save(): void {
    const labels = text.split(",").flatMap((label) => label.trim().slice(0, MAX_PRESET_LENGTH) || []);
    call("recording.setPresets", labels.slice(0, MAX_PRESET_COUNT)).catch(showProblem);
  }
  return (
    <TextField
      label="Marker presets"
      description={`Up to ${MAX_PRESET_COUNT}, with commas between them. While recording, Shift+1 sets the first.`}
      value={text}
      onChange={setText}
      onBlur={save}
      onKeyDown={({ key }) => key === "Enter" && save()}
    />
  );
}

export function LibrarySettings(): ReactNode {
  const folder = useTopic("library")?.folder;
  const presets = useTopic("recording")?.presets;
  return (
    <Panel title="Recording and library">
      <Facts facts={[["Library folder", folder]]} />
      <div className="row">
        <Button icon={FolderOpen} onPress={chooseFolder}>
          Use another folder…
        </Button>
        <span className="muted">Recordings are not moved.</span>
      </div>
      {presets && <PresetField key={presets.join()} presets={presets} />}
    </Panel>
  );
}
