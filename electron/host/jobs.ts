import type { Job } from "../../shared/contract/areas/app.ts";
import type { Progress } from "../../shared/core/progress.ts";
import { nowSec } from "../platform/clock.ts";
import type { JobControl } from "../platform/worker.ts";

/** Before this share of a job is done, the time left cannot be estimated. */
const MIN_SHARE_TO_EXTRAPOLATE = 0.03;

/** Long work that the operator can watch and cancel. */
export class Jobs {
  private readonly running = new Map<string, { job: Job; controller: AbortController }>();
  private startedCount = 0;

  constructor(private readonly publish: (jobs: readonly Job[]) => void) {}

  /** Lists the work while it runs. Its id is `kind`, a colon and a number, so that a screen can find its own. */
  async run<Result>(
    kind: string,
    title: string,
    work: (control: Required<JobControl>) => Promise<Result>,
  ): Promise<Result> {
    const id = `${kind}:${++this.startedCount}`;
    const controller = new AbortController();
    const startSec = nowSec();
    const show = ({ label, doneShare }: Progress): void => {
      const remainingSec =
        doneShare < MIN_SHARE_TO_EXTRAPOLATE ? null : ((nowSec() - startSec) * (1 - doneShare)) / doneShare;
      this.running.set(id, { controller, job: { id, title, label, doneShare, remainingSec } });
      this.changed();
    };
    show({ label: "Starting", doneShare: 0 });
    try {
      return await work({
        stop: controller.signal,
        onProgress: (progress) => void (this.running.has(id) && show(progress)),
      });
    } finally {
      this.running.delete(id);
      this.changed();
    }
  }

  /** The reasons to ask the operator before quitting. */
  busy(): string[] {
    return [...this.running.values()].map(({ job }) => `${job.title} is not finished.`);
  }

  cancel(id: string): void {
    this.running.get(id)?.controller.abort();
  }

  cancelAll(): void {
    for (const { controller } of this.running.values()) controller.abort();
  }

  private changed(): void {
    this.publish([...this.running.values()].map(({ job }) => job));
  }
}
