import { ChevronLeft, ChevronRight, SkipForward } from "lucide-react";
import { type ReactNode, useMemo } from "react";
import * as Aria from "react-aria-components";
import { decimal } from "../../shared/core/figures.ts";
import { sum } from "../../shared/core/numbers.ts";
import type { TimeRange } from "../../shared/core/recording.ts";
import type { CleaningView } from "../../shared/pipelines/cleaning-view.ts";
import { Button } from "../ui/button.tsx";
import { formatClock, formatPercent } from "../ui/format.ts";
import { Panel } from "../ui/layout.tsx";
import { gapsOf, lastPageStartSec, PAGE_SEC, showPage } from "./store.ts";

const LISTED_CHANNEL_COUNT = 4;

/** The whole part at a glance: time across, electrodes down. It is also the scroll bar of the traces. */
export function RepairsPanel({ view, startSec }: { view: CleaningView; startSec: number }): ReactNode {
  const lengthSec = Math.max(PAGE_SEC, view.endSec - view.startSec);
  const { repaired, dropped, lost, summary } = useMemo(() => overviewOf(view), [view]);
  const lastSec = lastPageStartSec(view);
  const next = view.seconds.find(
    (second) => second.startSec >= startSec + PAGE_SEC - 0.5 && (second.rejected || second.repaired.length > 0),
  );
  const actions = (
    <>
      <span className="cleaning-key cleaning-key-repaired">{summary.repaired}</span>
      <span className="cleaning-key cleaning-key-dropped">{summary.dropped}</span>
      {lost && <span className="cleaning-key cleaning-key-lost">{summary.lost}</span>}
      <Button
        icon={ChevronLeft}
        aria-label="Previous page"
        isDisabled={startSec <= view.startSec}
        onPress={() => showPage(startSec - PAGE_SEC)}
      />
      <Button
        icon={ChevronRight}
        aria-label="Next page"
        isDisabled={startSec >= lastSec}
        onPress={() => showPage(startSec + PAGE_SEC)}
      />
      <Button icon={SkipForward} isDisabled={!next} onPress={() => next && showPage(next.startSec - 2)}>
        Next artefact
      </Button>
    </>
  );
  return (
    <Panel title="Repaired and marked bad" actions={actions} className="cleaning-repairs">
      <Aria.Slider
        aria-label="Middle of the page, in seconds"
        className="cleaning-overview"
        minValue={view.startSec}
        maxValue={view.startSec + Math.ceil(lengthSec)}
        value={startSec + PAGE_SEC / 2}
        onChange={(middleSec) => showPage(middleSec - PAGE_SEC / 2)}
      >
        <span className="muted number">{formatClock(view.startSec)}</span>
        <Aria.SliderTrack className="cleaning-track">
          <svg
            viewBox={`${view.startSec} 0 ${Math.ceil(lengthSec)} ${view.channels.length}`}
            preserveAspectRatio="none"
            aria-hidden="true"
          >
            <path d={lost} fill="var(--line-strong)" />
            <path d={repaired} fill="var(--accent)" />
            <path d={dropped} fill="var(--danger)" />
          </svg>
          <Aria.SliderThumb
            className="cleaning-thumb"
            style={{ width: formatPercent(Math.min(1, PAGE_SEC / Math.ceil(lengthSec)), 2) }}
          />
        </Aria.SliderTrack>
        <span className="muted number">{formatClock(view.endSec)}</span>
      </Aria.Slider>
    </Panel>
  );
}

type Layers = Readonly<Record<"repaired" | "dropped" | "lost", string>>;

function overviewOf(view: CleaningView): Layers & { readonly summary: Layers } {
  const { seconds, channels } = view;
  const gaps = gapsOf(view);
  const lostSec = sum(gaps.map(({ startSec, endSec }) => endSec - startSec));
  const box = ({ startSec, endSec }: TimeRange, top: number, height: number): string =>
    `M${startSec} ${top}H${endSec}v${height}H${startSec}z`;
  const dropped = seconds.filter(({ rejected }) => rejected);
  const repaired = seconds.filter((second) => !second.rejected && second.repaired.length > 0);
  const most = channels
    .map((name, channel) => ({ name, count: repaired.filter((second) => second.repaired.includes(channel)).length }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .map(({ name, count }) => `${name}: ${count} s`);
  const listed = [...most.slice(0, LISTED_CHANNEL_COUNT), ...(most.length > LISTED_CHANNEL_COUNT ? ["…"] : [])];
  return {
    repaired: repaired.flatMap((second) => second.repaired.map((channel) => box(second, channel, 1))).join(""),
    dropped: dropped.map((second) => box(second, 0, channels.length)).join(""),
    lost: gaps.map((gap) => box(gap, 0, channels.length)).join(""),
    summary: {
      lost: `${decimal(lostSec, lostSec < 1 ? 2 : 0)} s not recorded`,
      repaired: `${repaired.length} s repaired${listed.length > 0 ? ` (${listed.join(", ")})` : ""}`,
      dropped: `${dropped.length} of ${seconds.length} s marked bad`,
    },
  };
}
