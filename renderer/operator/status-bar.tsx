import { BatteryLow, BatteryMedium, CircleDashed, FlaskConical, Radio, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { LiveState } from "../../shared/contract/areas/live.ts";
import { mainStream } from "../../shared/core/stream.ts";
import { useTopic } from "../connection/host.ts";
import { AddedSources, STATE_WORDS } from "../sources/source-status.tsx";
import { formatClock, formatPercent } from "../ui/format.ts";
import { Badge } from "../ui/layout.tsx";
import { ProgressBar } from "../ui/states.tsx";

const LOW_BATTERY_PERCENT = 20;

function StateBadge({ phase, status }: LiveState): ReactNode {
  if (!status) return <Badge icon={CircleDashed}>No source</Badge>;
  if (phase === "ended") return <Badge icon={CircleDashed}>Ended</Badge>;
  const streaming = status.state === "streaming";
  return (
    <Badge tone={streaming ? "good" : "warning"} icon={streaming ? Radio : TriangleAlert}>
      {STATE_WORDS[status.state]}
    </Badge>
  );
}

function ReplayPosition({ streams, link, status }: LiveState): ReactNode {
  const durationSec = status?.replayDurationSec;
  if (durationSec === undefined || streams.length === 0) return null;
  const positionSec = (link.receivedSampleCount + link.lostSampleCount) / mainStream(streams).rateHz;
  return (
    <span className="number" role="timer" aria-label="Position of the replay">
      <b>{formatClock(positionSec)}</b>
      {durationSec !== null && ` of ${formatClock(durationSec)}`}
    </span>
  );
}

function LinkFacts({ streams, link, status, origin }: LiveState): ReactNode {
  if (streams.length === 0) return null;
  const { rateHz } = mainStream(streams);
  const lostShare = link.lostSampleCount / Math.max(1, link.lostSampleCount + link.receivedSampleCount);
  const battery = status?.batteryPercent;
  const low = battery !== undefined && battery <= LOW_BATTERY_PERCENT;
  return (
    <>
      {rateHz > 0 && (
        <span>
          <b>{rateHz} Hz</b>
          {link.measuredRateHz !== null && `, measured ${link.measuredRateHz.toFixed(1)}`}
        </span>
      )}
      <span>
        Lost {origin?.lossIsEstimated && "about "}
        <b>{link.lostSampleCount}</b> ({formatPercent(lostShare, 1)})
        {status?.repeatedPacketCount !== undefined && `, repeated ${status.repeatedPacketCount}`}
      </span>
      {battery !== undefined && (
        <Badge tone={low ? "danger" : "neutral"} icon={low ? BatteryLow : BatteryMedium}>
          Battery {Math.round(battery)}%
        </Badge>
      )}
    </>
  );
}

export function StatusBar({ children }: { children?: ReactNode }): ReactNode {
  const live = useTopic("live");
  const name = live?.status?.sources?.find(({ isMain }) => isMain)?.name ?? live?.sourceName;
  const [job] = useTopic("jobs") ?? [];
  return (
    <footer className="status-bar">
      {live && <StateBadge {...live} />}
      {name && <b className="status-name">{name}</b>}
      {live?.origin?.simulated && (
        <Badge tone="warning" icon={FlaskConical}>
          Simulated
        </Badge>
      )}
      {live && <ReplayPosition {...live} />}
      {live && <LinkFacts {...live} />}
      <AddedSources sources={live?.status?.sources ?? []} />
      <span className="grow" />
      {job && <span className="status-name">{job.title}</span>}
      {job && <ProgressBar label={`${job.title}, progress`} doneShare={job.doneShare} />}
      <span className="status-name">
        Model: <b>{live?.model?.name ?? "none"}</b>
      </span>
      {children}
      <span>Research use only</span>
    </footer>
  );
}
