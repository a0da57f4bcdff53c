import type { ReadOptions } from "../../shared/core/recording.ts";
import type { FilePreview } from "../../shared/formats/preview.ts";
import { serveJobs } from "../platform/worker.ts";
import { defaultCacheFolder } from "../storage/feature-cache.ts";
import { previewRecording } from "../storage/inspect-recording.ts";
import { loadStudy } from "../storage/studies/index.ts";

export type PreviewFunctions = typeof functions;

const functions = {
  /** A study's folder or table is shown by its first recording. */
  async preview({ path, read }: { path: string; read: ReadOptions }): Promise<FilePreview> {
    const preview = await previewRecording(path, read);
    if (!["is-folder", "no-eeg"].includes(preview.problem?.code ?? "")) return preview;
    const study = await loadStudy([path], { read, cacheFolder: defaultCacheFolder() }).catch(() => undefined);
    const [first] = study?.recordings ?? [];
    return first ? previewRecording(first.path, read) : preview;
  },
};

serveJobs(functions);
