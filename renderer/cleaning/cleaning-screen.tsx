import { RECORDING_ENDINGS } from "../../shared/formats/index.ts";
import "./cleaning.css";
import { FolderOpen, Funnel, Save } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { call } from "../connection/host.ts";
import { navigate, useNavigation } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge, Screen } from "../ui/layout.tsx";
import { ReadWarnings } from "../ui/read-options.tsx";
import { EmptyState, Loading, Notice, ProblemNotice } from "../ui/states.tsx";
import { showDone, showProblem } from "../ui/toasts.tsx";
import { ComponentsPanel } from "./components-panel.tsx";
import { OptionsBar } from "./options-bar.tsx";
import { RepairsPanel } from "./repairs-panel.tsx";
import { load, useCleaning } from "./store.ts";
import { TracesPanel } from "./traces-panel.tsx";

async function choose(): Promise<void> {
  const [file] = await chooseFiles({ title: "Choose a recording to clean", mode: "file" });
  if (file) void load({ file, partIndex: 0 });
}

async function save(): Promise<void> {
  const { file, options, read } = useCleaning.getState();
  if (!file) return;
  const [output] = await chooseFiles({
    title: "Save a cleaned copy",
    mode: "save",
    extensions: RECORDING_ENDINGS,
    suggestedName: `${file.name.replace(/\.\w+(\.gz)?$/, "")}-cleaned.edf`,
  });
  if (!output) return;
  const { warnings } = await call("cleaning.save", { fileId: file.id, outputId: output.id, options, read });
  showDone([`Saved ${output.name}.`, ...warnings].join(" "));
}

export function CleaningScreen(): ReactNode {
  const { file, view } = useCleaning();
  const params = useNavigation((target) => target.params);
  useEffect(() => {
    if (!params?.fileId) return;
    void load({ file: { id: params.fileId, name: params.name ?? "Recording" }, partIndex: 0 });
    navigate("cleaning");
  }, [params]);

  const actions = file && (
    <>
      <span className="cleaning-name muted">{file.name}</span>
      {view?.simulated && <Badge tone="warning">Simulated</Badge>}
      <Button icon={FolderOpen} onPress={() => void choose().catch(showProblem)}>
        Choose a recording…
      </Button>
      <Button icon={Save} onPress={save} isDisabled={!view}>
        Save cleaned copy…
      </Button>
    </>
  );
  return (
    <Screen title="Cleaning" actions={actions}>
      {file ? (
        <>
          <OptionsBar />
          <Result />
        </>
      ) : (
        <EmptyState
          icon={Funnel}
          title="See what cleaning does to a recording"
          actions={
            <Button tone="primary" icon={FolderOpen} onPress={() => void choose().catch(showProblem)}>
              Choose a recording…
            </Button>
          }
        >
          Compare the signal before and after, look at each ICA component, and see what was repaired or marked bad. The
          recording itself is never changed.
        </EmptyState>
      )}
    </Screen>
  );
}

function Result(): ReactNode {
  const { file, view, loading, problem, pageStartSec, read } = useCleaning();
  if (problem) return <ProblemNotice problem={problem} actions={<Button onPress={() => load({})}>Try again</Button>} />;
  if (!view) return <Loading label="Cleaning" />;
  if (view.seconds.length === 0) return <Notice title="There is no signal in this part of the recording." />;
  return (
    <>
      <ReadWarnings
        fileId={file?.id}
        warnings={view.warnings}
        read={read}
        onDescribed={(told) => load({ read: told, partIndex: 0 })}
      />
      <div className="cleaning-grid" aria-busy={loading}>
        <TracesPanel view={view} startSec={pageStartSec} />
        <ComponentsPanel view={view} startSec={pageStartSec} />
        <RepairsPanel view={view} startSec={pageStartSec} />
      </div>
    </>
  );
}
