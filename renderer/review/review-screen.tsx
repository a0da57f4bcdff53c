import "./review.css";
import "../library/library.css";
import { FolderOpen, Funnel, Library, ScanSearch } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import type { ReviewedFile } from "../../shared/contract/areas/review.ts";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { mainStream, streamOf } from "../../shared/core/stream.ts";
import { FORMAT_LABELS } from "../../shared/formats/index.ts";
import { load as loadCleaning } from "../cleaning/store.ts";
import { call } from "../connection/host.ts";
import { navigate, useNavigation } from "../connection/navigation.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge, Screen } from "../ui/layout.tsx";
import { withReadOptions } from "../ui/read-options.tsx";
import { EmptyState, Loading, ProblemNotice } from "../ui/states.tsx";
import { choose, useChosen } from "./chosen.ts";
import type { Opened } from "./use-page.ts";
import { Viewer } from "./viewer.tsx";

async function openFile(): Promise<void> {
  const [file] = await chooseFiles({ title: "Open a recording", mode: "file" });
  if (file) navigate("review", { fileId: file.id, name: file.name });
}

function clean({ fileId, read }: Opened, name: string): void {
  void loadCleaning({ file: { id: fileId, name }, partIndex: 0, read });
  navigate("cleaning");
}

/** Opens the chosen file, asking for what it does not say of itself. */
function useOpening(file: Opened | undefined): { about?: ReviewedFile; problem?: Problem } {
  const [outcome, setOutcome] = useState<{ file?: Opened; about?: ReviewedFile; problem?: Problem }>({});
  useEffect(() => {
    if (!file) return undefined;
    let isWanted = true;
    withReadOptions(
      async (read) =>
        read === file.read ? call("review.open", file) : useChosen.setState({ file: { ...file, read } }),
      file.read,
      () => file.fileId,
    ).then(
      (about) => isWanted && about && setOutcome({ file, about }),
      (error) => {
        const problem = toProblem(error);
        if (!isWanted) return;
        if (problem.code !== "cancelled") return setOutcome({ file, problem });
        navigate("review");
        choose(undefined);
      },
    );
    return () => {
      isWanted = false;
      call("review.close").catch(() => {});
    };
  }, [file]);
  return outcome.file === file ? outcome : {};
}

function About({ about: { format, origin, streams } }: { about: ReviewedFile }): ReactNode {
  return (
    <>
      {origin.simulated && <Badge tone="warning">Simulated</Badge>}
      {origin.replayOf && <Badge tone="warning">Replay</Badge>}
      <span className="muted">
        {format} · {origin.name} · {mainStream(streams).rateHz} Hz
      </span>
    </>
  );
}

export function ReviewScreen(): ReactNode {
  const { params } = useNavigation();
  const { file, name } = useChosen();
  const isStale = params?.fileId !== undefined && params.fileId !== file?.fileId;
  const { about, problem } = useOpening(isStale ? undefined : file);
  useEffect(() => {
    if (params?.fileId && params.fileId !== useChosen.getState().file?.fileId)
      choose({ fileId: params.fileId }, params.name ?? "Recording");
  }, [params]);
  const open = (
    <Button icon={FolderOpen} onPress={openFile}>
      Open a file…
    </Button>
  );
  if (!file) {
    const toLibrary = (
      <Button tone="primary" icon={Library} onPress={() => navigate("library")}>
        Choose from the Library
      </Button>
    );
    return (
      <Screen title="Review">
        <EmptyState
          icon={ScanSearch}
          title="No recording is open"
          actions={
            <>
              {toLibrary}
              {open}
            </>
          }
        >
          Scroll through any {FORMAT_LABELS} recording, compare raw with cleaned, and mark bad spans.
        </EmptyState>
      </Screen>
    );
  }
  const actions = (
    <>
      {about && <About about={about} />}
      <Button icon={Funnel} isDisabled={!about || !streamOf(about.streams, "eeg")} onPress={() => clean(file, name)}>
        Clean
      </Button>
      {open}
    </>
  );
  return (
    <Screen title="Review" actions={actions}>
      {problem && <ProblemNotice problem={problem} />}
      {about ? (
        <Viewer key={file.fileId} {...{ name, file, about }} />
      ) : (
        !problem && <Loading label={`Opening ${name}`} />
      )}
    </Screen>
  );
}
