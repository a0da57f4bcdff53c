import { CircleCheck, OctagonAlert, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { ListedRecording } from "../../shared/contract/areas/library.ts";
import { withoutFlags } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import { type QualitySummary, usableShareOf } from "../../shared/formats/library.ts";
import { formatClock, formatPercent } from "../ui/format.ts";
import { Badge, Facts, type Tone } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";

const toneOf = (usableShare: number): Tone => (usableShare >= 0.8 ? "good" : usableShare >= 0.5 ? "warning" : "danger");

const ICONS = { good: CircleCheck, warning: TriangleAlert, danger: OctagonAlert, neutral: undefined };

/** Rounded down, so that 100% means all of it. */
const formatUsable = (share: number): string => formatPercent(Math.floor(100 * share + 1e-9) / 100);

export const formatDateTime = (iso: string): string =>
  new Date(iso).toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" });

export function QualityBadge({
  recording: { summary, isRunning, problem },
}: {
  recording: ListedRecording;
}): ReactNode {
  if (isRunning) return <Badge tone="danger">Recording</Badge>;
  if (problem) return <Badge tone="danger">Unreadable</Badge>;
  if (!summary) return <span className="muted">Checking…</span>;
  return <UsableBadge share={usableShareOf(summary)} />;
}

export function UsableBadge({ share }: { share: number }): ReactNode {
  return (
    <Badge tone={toneOf(share)} icon={ICONS[toneOf(share)]}>
      {formatUsable(share)}
    </Badge>
  );
}

export function QualityReport({ summary }: { summary: QualitySummary }): ReactNode {
  const { electrodes, gapCount, trialCount, estimatedShare } = summary;
  const facts: [string, ReactNode][] = [
    ["Source", summary.source],
    ["Length", formatClock(Math.round(summary.durationSec))],
    ["Signal", `${counted(electrodes.length, "channel")}, ${summary.rateHz} Hz${summary.hasMotion ? ", motion" : ""}`],
    ["Lost", gapCount === 0 ? "nothing" : `${formatPercent(summary.lostShare, 2)} in ${counted(gapCount, "gap")}`],
    ["Markers", summary.markerCount],
  ];
  if (trialCount > 0) facts.push(["Trials", `${summary.usableTrialCount} usable of ${trialCount}`]);
  if (estimatedShare !== null) facts.push(["Estimates", `in ${formatPercent(estimatedShare)} of windows`]);
  facts.push([
    "SHA-256",
    <code key="checksum" title={summary.sha256}>
      {summary.sha256.slice(0, 16)}…
    </code>,
  ]);
  return (
    <>
      {summary.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {withoutFlags(warning)}
        </Notice>
      ))}
      <Facts facts={facts} />
      <div className="field">
        <span className="field-label">Time with a usable signal</span>
        <ul className="library-electrodes">
          {electrodes.map(({ name, usableShare }) => (
            <li key={name} className={`tone-${toneOf(usableShare) === "good" ? "neutral" : toneOf(usableShare)}`}>
              <strong>{name}</strong>
              {formatUsable(usableShare)}
            </li>
          ))}
        </ul>
      </div>
    </>
  );
}
