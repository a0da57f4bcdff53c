import { type Problem, toProblem } from "../../../../shared/core/errors.ts";
import type { QualitySummary } from "../../../../shared/formats/library.ts";
import { updateInfo } from "../../../storage/library/identity.ts";
import type { Library } from "../../../storage/library/library.ts";
import { filedPath, type StoredRecording } from "../../../storage/library/recordings.ts";
import { runLibraryTask } from "../../../workers/library-job.ts";

const BATCH_COUNT = 8;

const keyOf = ({ path, byteCount }: StoredRecording): string => `${byteCount} ${path}`;

/** Works out the quality summaries that recordings lack, in the background and a few at a time. */
export class Summaries {
  /** Kept here as well as on disk, which may be read-only. */
  private readonly known = new Map<string, QualitySummary | Problem>();
  private waiting: StoredRecording[] = [];
  private controller: AbortController | undefined;
  private running: Promise<void> = Promise.resolve();

  constructor(private readonly onChange: () => void) {}

  of(recording: StoredRecording): { summary?: QualitySummary; problem?: Problem } {
    const found = recording.summary ?? this.known.get(keyOf(recording));
    return found && "remedy" in found ? { problem: found } : { summary: found };
  }

  /** Replaces what was waiting. The newest recordings go first. */
  request(library: Library, recordings: readonly StoredRecording[]): void {
    this.waiting = recordings.toSorted((a, b) => b.modifiedAt.localeCompare(a.modifiedAt));
    if (this.controller) return;
    this.controller = new AbortController();
    this.running = this.work(library, this.controller.signal).finally(() => {
      this.controller = undefined;
    });
  }

  /** Resolves once no file is being read or written for a summary. */
  stop(): Promise<void> {
    this.controller?.abort();
    return this.running;
  }

  private async work(library: Library, stop: AbortSignal): Promise<void> {
    for (;;) {
      const batch = this.waiting.filter((one) => !one.summary && !this.known.has(keyOf(one))).slice(0, BATCH_COUNT);
      if (batch.length === 0) return;
      const paths = batch.map(({ path }) => path);
      const results = await runLibraryTask("summarise", { paths }, { stop }).catch((error) =>
        paths.map(() => toProblem(error)),
      );
      if (stop.aborted) return;
      for (const [index, result] of results.entries()) {
        this.known.set(keyOf(batch[index]), result);
        if (!("remedy" in result)) await store(library, batch[index].id, result).catch(() => {});
      }
      this.onChange();
    }
  }
}

const store = async (library: Library, id: string, summary: QualitySummary): Promise<unknown> =>
  updateInfo(filedPath(library, id), { summary });
