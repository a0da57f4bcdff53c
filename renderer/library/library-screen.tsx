import { FORMAT_LABELS } from "../../shared/formats/index.ts";
import { describeFirst } from "../ui/read-options.tsx";
import "./library.css";
import { FileCog, FolderOpen, Merge, Plus, SearchX, Upload } from "lucide-react";
import { type DragEvent, type ReactNode, useEffect, useMemo, useState } from "react";
import { create } from "zustand";
import type { LibraryListing } from "../../shared/contract/areas/library.ts";
import { matchesSearch } from "../../shared/formats/library.ts";
import { useTopic } from "../connection/host.ts";
import { useNavigation } from "../connection/navigation.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Segmented, TextField } from "../ui/fields.tsx";
import { chooseFiles, droppedFiles } from "../ui/files.tsx";
import { JobProgress, useJob } from "../ui/job-progress.tsx";
import { Panel, Screen } from "../ui/layout.tsx";
import { EmptyState, Loading, ProblemNotice, Warnings } from "../ui/states.tsx";
import { showProblem } from "../ui/toasts.tsx";
import { ExclusionsPanel } from "./exclusions-panel.tsx";
import { openIn } from "./opened.ts";
import { type OverviewCell, OverviewTable } from "./overview.tsx";
import { askNewStudy } from "./participant-dialogs.tsx";
import { PlacePanel } from "./place-panel.tsx";
import { isInPlace, type Place, PlaceList, placesOf, WHOLE_LIBRARY } from "./places.tsx";
import { RecordingTable, recordedAt } from "./recording-table.tsx";
import { SelectionPanel } from "./selection-panel.tsx";
import { mergeLibrary } from "./study-transfers.tsx";
import { importInto } from "./transfers.tsx";

type View = {
  readonly placeId: string;
  readonly query: string;
  readonly selectedIds: readonly string[] /** What a study shows. */;
  readonly page: "overview" | "recordings";
  readonly cell?: OverviewCell;
};

/** Outlives the screen, so that coming back from Review finds the same place. */
const useView = create<View>(() => ({ placeId: WHOLE_LIBRARY.id, query: "", selectedIds: [], page: "overview" }));

const PAGES = [
  { id: "overview", label: "Overview" },
  { id: "recordings", label: "Recordings" },
] as const;

const goTo = (placeId?: string): void =>
  void (placeId && useView.setState({ placeId, selectedIds: [], cell: undefined }));

const chooseAndImport = async (place: Place): Promise<void> =>
  importInto(place, await chooseFiles({ title: "Import recordings", mode: "files" }));

async function describeAndImport(place: Place): Promise<void> {
  const files = await chooseFiles({ title: "Import recordings", mode: "files" });
  if (files.length > 0) await importInto(place, files, await describeFirst(files[0].id));
}

function NoRecordings({ query }: { query: string }): ReactNode {
  return query.trim() === "" ? (
    <EmptyState icon={FolderOpen} title="No recordings here yet">
      Record from the Live screen, run a visit, or drop {FORMAT_LABELS} files here.
    </EmptyState>
  ) : (
    <EmptyState icon={SearchX} title="Nothing matches">
      The search covers names, studies, codes, notes, sources and dates.
    </EmptyState>
  );
}

function Browser({
  listing,
  places,
  place,
}: {
  listing: LibraryListing;
  places: readonly Place[];
  place: Place;
}): ReactNode {
  const { query, selectedIds, page, cell } = useView();
  const isStudy = place.study !== undefined && !place.code;
  const showsOverview = isStudy && page === "overview" && query.trim() === "";
  const { result, problem, reload } = useQuery("library.overview", isStudy ? { study: place.study } : null);
  const overview = result?.name === place.study ? result : undefined;
  useEffect(() => void (listing && reload()), [listing, reload]);
  const participant = showsOverview ? overview?.participants.find(({ code }) => code === cell?.code) : undefined;
  const [isDropping, setDropping] = useState(false);
  const { studies } = listing;
  const found = useMemo(() => listing.recordings.filter((one) => matchesSearch(one, query)), [listing, query]);
  const recordings = useMemo(
    () =>
      found
        .filter((one) => isInPlace(one, place))
        .sort((a, b) => Date.parse(recordedAt(b)) - Date.parse(recordedAt(a))),
    [found, place],
  );
  const selected = recordings.filter(({ id }) => selectedIds.includes(id));
  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    setDropping(event.type === "dragover");
    if (event.type !== "drop") return;
    droppedFiles(event.dataTransfer.files)
      .then((files) => importInto(place, files))
      .catch(showProblem);
  }
  const pages = (
    <Segmented
      label="Show"
      hideLabel
      options={PAGES}
      value={showsOverview ? "overview" : "recordings"}
      onChange={(page) => useView.setState(page === "overview" ? { page, query: "" } : { page })}
    />
  );
  const newStudy = <Button tone="quiet" icon={Plus} aria-label="New study" onPress={() => askNewStudy().then(goTo)} />;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the Import button does the same by keyboard
    <div
      className={`library ${isDropping ? "library-dropping" : ""}`}
      onDragOver={onDrag}
      onDragLeave={onDrag}
      onDrop={onDrag}
    >
      <Panel title="Studies" actions={newStudy}>
        <PlaceList places={places} recordings={found} value={place} onChange={goTo} />
      </Panel>
      <Panel title={place.code ? `${place.study} / ${place.code}` : place.label} actions={isStudy && pages}>
        {showsOverview ? (
          overview ? (
            <OverviewTable overview={overview} chosen={cell} onChoose={(cell) => useView.setState({ cell })} />
          ) : problem ? (
            <ProblemNotice problem={problem} />
          ) : (
            <Loading label="Reading the study" />
          )
        ) : recordings.length === 0 ? (
          <NoRecordings query={query} />
        ) : (
          <RecordingTable
            recordings={recordings}
            selectedIds={selected.map(({ id }) => id)}
            onSelect={(ids) => useView.setState({ selectedIds: ids })}
            onOpen={(id) => openIn("review", id).catch(showProblem)}
          />
        )}
      </Panel>
      {participant && overview ? (
        <ExclusionsPanel
          study={overview.name}
          participant={participant}
          visit={participant.visits.find(({ number }) => number === cell?.visit)}
          onClose={() => useView.setState({ cell: undefined })}
        />
      ) : selected.length > 0 && !showsOverview ? (
        <SelectionPanel recordings={selected} studies={studies} onPlace={goTo} />
      ) : (
        <PlacePanel {...{ place, listing, overview }} onPlace={goTo} />
      )}
    </div>
  );
}

export function LibraryScreen(): ReactNode {
  const { result: listing, problem, reload } = useQuery("library.list");
  const revision = useTopic("library")?.revision;
  const { placeId, query } = useView();
  const job = useJob("library");
  const { params } = useNavigation();
  useEffect(() => goTo(params?.study), [params]);
  const places = useMemo(() => (listing ? placesOf(listing) : []), [listing]);
  const place = places.find(({ id }) => id === placeId) ?? WHOLE_LIBRARY;
  useEffect(() => void (revision && reload()), [revision, reload]);
  useEffect(() => {
    // Folders may have been copied in meanwhile.
    addEventListener("focus", reload);
    return () => removeEventListener("focus", reload);
  }, [reload]);
  const actions = (
    <>
      <div className="library-search">
        <TextField
          label="Search"
          hideLabel
          type="search"
          placeholder="Search names, codes, notes, dates"
          value={query}
          onChange={(query) => useView.setState({ query })}
        />
      </div>
      <Button icon={Merge} onPress={mergeLibrary}>
        Merge…
      </Button>
      <Button icon={Upload} onPress={() => chooseAndImport(place)}>
        Import…
      </Button>
      <Button
        tone="quiet"
        icon={FileCog}
        aria-label="Give a rate or unit, and import"
        onPress={() => describeAndImport(place)}
      />
    </>
  );
  return (
    <Screen title="Library" actions={actions}>
      {job && <JobProgress job={job} />}
      {problem && <ProblemNotice problem={problem} actions={<Button onPress={reload}>Try again</Button>} />}
      <Warnings warnings={listing?.problems.map((unread) => `${unread.problem} ${unread.remedy}`) ?? []} />
      {listing ? <Browser {...{ listing, places, place }} /> : !problem && <Loading label="Reading the library" />}
    </Screen>
  );
}
