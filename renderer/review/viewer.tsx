import { LoaderCircle, Maximize2, ZoomIn, ZoomOut } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { LONGEST_DETAIL_SEC, type Page, type ReviewedFile } from "../../shared/contract/areas/review.ts";
import { streamOf } from "../../shared/core/stream.ts";
import { useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Segmented, Select } from "../ui/fields.tsx";
import { formatClock } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import { ReadWarnings } from "../ui/read-options.tsx";
import { ProblemNotice } from "../ui/states.tsx";
import { BadElectrodes } from "./bad-electrodes.tsx";
import { choose } from "./chosen.ts";
import { EventsPanel } from "./events-panel.tsx";
import { Plot } from "./plot.tsx";
import { rowsFor } from "./rows.ts";
import { Strip } from "./strip.tsx";
import { type Opened, usePage } from "./use-page.ts";
import { formatTime, SCALES_UV, show, useView, zoomBy } from "./view.ts";

const MOST_COLUMNS = 4096;
const TRACES = [
  { id: "raw", label: "Raw" },
  { id: "cleaned", label: "Cleaned" },
  { id: "both", label: "Both" },
] as const;
const SCALES = SCALES_UV.map((id) => ({ id, label: `${id} µV` }));

function Controls({ isLoading, hasEeg }: { isLoading: boolean; hasEeg: boolean }): ReactNode {
  const { trace, rowUv, lengthSec } = useView();
  return (
    <>
      {hasEeg && isLoading && trace !== "raw" && <LoaderCircle className="spinning" aria-label="Cleaning" />}
      {hasEeg && (
        <>
          <Segmented
            label="Signal"
            hideLabel
            options={TRACES}
            value={trace}
            onChange={(trace) => useView.setState({ trace })}
          />
          <Select
            label="Scale"
            hideLabel
            options={SCALES}
            value={rowUv}
            onChange={(rowUv) => useView.setState({ rowUv })}
          />
        </>
      )}
      <Button icon={ZoomIn} aria-label="Zoom in" onPress={() => zoomBy(0.5)} />
      <Button icon={ZoomOut} aria-label="Zoom out" onPress={() => zoomBy(2)} />
      <Button icon={Maximize2} aria-label="Show all" onPress={() => show(0, lengthSec)} />
    </>
  );
}

function Legend({ page }: { page?: Page }): ReactNode {
  const { trace, spanSec, selection } = useView();
  const keys = [
    page?.cleaned && trace === "both" && ["var(--series-2)", "Raw"],
    ["var(--line-strong)", "Lost samples"],
    ["var(--warning-soft)", "Poor signal"],
    page?.contact && ["var(--warning)", "Poor contact"],
    ["var(--danger-soft)", page?.cleaned ? "Bad or rejected" : "Bad span"],
  ].flatMap((key) => (key ? [key] : []));
  const ends =
    selection && [...new Set([selection.startSec, selection.endSec])].map((timeSec) => formatTime(timeSec, 3));
  return (
    <ul className="review-legend">
      {keys.map(([background, name]) => (
        <li key={name}>
          <i style={{ background }} /> {name}
        </li>
      ))}
      {page?.raw.names.length !== 0 && <li>Traces centred on zero</li>}
      <li className="grow number" style={{ textAlign: "right" }}>
        {trace !== "raw" && spanSec > LONGEST_DETAIL_SEC ? (
          <strong>Raw is shown: zoom in to {LONGEST_DETAIL_SEC / 60} minutes for cleaned</strong>
        ) : (
          (ends?.join(" to ") ?? "Wheel scrolls, Ctrl+wheel zooms")
        )}
      </li>
    </ul>
  );
}

function Length({ isComplete }: { isComplete: boolean }): ReactNode {
  const lengthSec = useView((view) => view.lengthSec);
  return (
    <span className="muted number">{`${isComplete ? "" : "Reading… "}${formatClock(Math.round(lengthSec))}`}</span>
  );
}

export function Viewer({ name, file, about }: { name: string; file: Opened; about: ReviewedFile }): ReactNode {
  const topic = useTopic("review");
  const reading = topic?.fileId === file.fileId ? topic : undefined;
  const isComplete = reading?.isComplete ?? false;
  const [added, setAdded] = useState(about.added);
  const [width, setWidth] = useState(0);
  const { page, problem, isLoading } = usePage(file, Math.min(MOST_COLUMNS, Math.max(0, Math.round(width))));
  const { result: outline } = useQuery("review.outline", isComplete ? file : null);
  const hasPredictions = page?.predictions !== undefined;
  const rows = useMemo(() => rowsFor(about.streams, hasPredictions), [about, hasPredictions]);
  const hasEeg = streamOf(about.streams, "eeg") !== undefined;
  useEffect(() => reading && useView.setState({ lengthSec: reading.readSec }), [reading]);
  const failure = reading?.problem ?? problem;
  return (
    <>
      {failure && <ProblemNotice problem={failure} />}
      <ReadWarnings
        warnings={outline?.warnings ?? []}
        fileId={file.fileId}
        read={file.read}
        onDescribed={(read) => choose({ ...file, read }, name)}
      />
      <div className="review">
        <Panel title={name} actions={<Controls isLoading={isLoading} hasEeg={hasEeg} />}>
          <Plot rows={rows} page={page} added={added} onWidth={setWidth} />
          <div className="row">
            <Strip outline={outline} added={added} />
            <Length isComplete={isComplete} />
          </div>
          <Legend page={page} />
          {outline?.body?.map((line) => (
            <div key={line} className="muted">
              {line}
            </div>
          ))}
        </Panel>
        <EventsPanel file={file} outline={outline} added={added} onAdded={setAdded}>
          {hasEeg && <BadElectrodes file={file} about={about} />}
        </EventsPanel>
      </div>
    </>
  );
}
