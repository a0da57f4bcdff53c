import { existsSync } from "node:fs";
import type { cleaningCommands } from "../../../shared/contract/areas/cleaning.ts";
import { jobsOf } from "../../platform/worker.ts";
import type { CleaningFunctions } from "../../workers/cleaning.entry.ts";
import type { HostContext, Service } from "../service.ts";

export type CleaningService = Service<typeof cleaningCommands>;

const runCleaning = jobsOf<CleaningFunctions>("cleaning");

export async function createCleaningService({ files, jobs }: HostContext): Promise<CleaningService> {
  let viewing = new AbortController();
  return {
    handlers: {
      "cleaning.view"({ fileId, ...rest }) {
        const job = { input: files.pathOf(fileId), ...rest };
        viewing.abort();
        const own = new AbortController();
        viewing = own;
        return jobs.run("cleaning-view", "Cleaning", ({ stop, onProgress }) => {
          stop.addEventListener("abort", () => own.abort());
          return runCleaning("view", job, { stop: own.signal, onProgress });
        });
      },
      "cleaning.save"({ fileId, outputId, ...rest }) {
        const output = files.pathOf(outputId);
        // The dialog asked about replacing only if the chosen name exists. Otherwise no file beside it may be replaced.
        const job = { input: files.pathOf(fileId), output, ...rest, force: existsSync(output) };
        return jobs.run("cleaning-save", "Saving a cleaned copy", (control) => runCleaning("save", job, control));
      },
    },
  };
}
