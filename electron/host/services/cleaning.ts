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
        // The dialog that chose the name has already asked about replacing a file.
        const job = { input: files.pathOf(fileId), output: files.pathOf(outputId), ...rest, force: true };
        return jobs.run("cleaning-save", "Saving a cleaned copy", (control) => runCleaning("save", job, control));
      },
    },
  };
}
