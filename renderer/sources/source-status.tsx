import { CircleDashed, Radio, TriangleAlert } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import type { SourceState, SourceSummary } from "../../shared/core/source.ts";
import { Badge } from "../ui/layout.tsx";

export const STATE_WORDS: Record<SourceState, string> = {
  connecting: "Connecting",
  "no-receiver": "No receiver",
  "no-permission": "No permission",
  "headset-off": "Headset off",
  undecodable: "Cannot decode",
  unavailable: "Unavailable",
  streaming: "Streaming",
  "signal-lost": "Signal lost",
};

export function SourceBadge({ status, hasEnded }: SourceSummary): ReactNode {
  if (hasEnded) return <Badge icon={CircleDashed}>Ended</Badge>;
  const isStreaming = status.state === "streaming";
  return (
    <Badge tone={isStreaming ? "good" : "warning"} icon={isStreaming ? Radio : TriangleAlert}>
      {STATE_WORDS[status.state]}
    </Badge>
  );
}

export const lossText = ({ lostSampleCount, lossIsEstimated }: SourceSummary): string =>
  `lost ${lossIsEstimated && lostSampleCount > 0 ? "about " : ""}${lostSampleCount}`;

/** For the status bar: the state and loss of each source but the main one. */
export function AddedSources({ sources }: { sources: readonly SourceSummary[] }): ReactNode {
  return sources
    .filter(({ isMain }) => !isMain)
    .map((source) => (
      <Fragment key={source.name}>
        <SourceBadge {...source} />
        <span className="status-name">
          <b>{source.name}</b>, {lossText(source)}
        </span>
      </Fragment>
    ));
}
