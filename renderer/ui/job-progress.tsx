import type { ReactNode } from "react";
import type { Job } from "../../shared/contract/areas/app.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "./button.tsx";
import { formatClock } from "./format.ts";
import { ProgressBar } from "./states.tsx";

/** The running job that the host started under this kind. */
export const useJob = (kind: string): Job | undefined => useTopic("jobs")?.find(({ id }) => id.startsWith(`${kind}:`));

export function JobProgress({ job }: { job: Job }): ReactNode {
  return (
    <div className="row">
      <div className="grow stack" style={{ gap: 4 }}>
        <div className="row">
          <strong>{job.title}</strong>
          <span className="grow muted">{job.label}</span>
          {job.remainingSec !== null && (
            <span className="muted number">about {formatClock(job.remainingSec + 1)} left</span>
          )}
        </div>
        <ProgressBar label={job.title} doneShare={job.doneShare} />
      </div>
      <Button onPress={() => call("app.cancelJob", { id: job.id })}>Cancel</Button>
    </div>
  );
}
