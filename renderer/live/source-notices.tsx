import { ClipboardCopy } from "lucide-react";
import type { ReactNode } from "react";
import type { LiveState } from "../../shared/contract/areas/live.ts";
import { Button } from "../ui/button.tsx";
import { copyText } from "../ui/copy.ts";
import { Loading, Notice, ProblemNotice, Warnings } from "../ui/states.tsx";

/** A source that is not delivering yet: why, and what to do. */
export function SourceWaiting({ live: { status, phase, sourceName } }: { live: LiveState }): ReactNode {
  const { problem, detail } = status ?? {};
  if (!problem) return <Loading label={`Opening ${sourceName}`} />;
  return (
    <div className="live-waiting stack">
      <ProblemNotice problem={problem} tone={phase === "failed" ? "danger" : "warning"} />
      {detail && (
        <div className="row">
          <pre className="grow">{detail}</pre>
          <Button icon={ClipboardCopy} aria-label="Copy" onPress={() => copyText(detail)} />
        </div>
      )}
      {phase === "opening" && <p className="muted">Circumplex keeps trying, and starts by itself when it can.</p>}
    </div>
  );
}

export function SourceWarnings({ live: { status, phase } }: { live: LiveState }): ReactNode {
  if (phase === "ended") return <Notice title="The replay has ended." />;
  return <Warnings warnings={status?.warnings ?? []} />;
}
