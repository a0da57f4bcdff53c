// The commands that concern a study as a whole.
import { existsSync } from "node:fs";
import type { libraryCommands } from "../../../../shared/contract/areas/library.ts";
import { SAMPLE_STUDY } from "../../../../shared/protocols/sample-study.ts";
import { overviewOf } from "../../../../shared/protocols/study-overview.ts";
import { freePath, type Library, type Who } from "../../../storage/library/library.ts";
import { changeExclusion, readStudyData } from "../../../storage/library/study-data.ts";
import { runLibraryTask } from "../../../workers/library-job.ts";
import { makeSampleStudy } from "../../sample-study/make.ts";
import type { HostContext, Service } from "../../service.ts";

type StudyCommand =
  `library.${"hasSample" | "makeSample" | "overview" | "exclude" | "saveTables" | "merge" | "saveStudyFile" | "openStudyFile"}`;

type Around = {
  library(): Library;
  changed(): void;
  /** Runs work that adds to the library, after any other such work. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result>;
  withdrawing<Result>(leaving: readonly Who[], work: () => Promise<Result>): Promise<Result>;
  /** Applies the consent that is now on disk to whatever is running. */
  applyConsents(): Promise<void>;
};

export function studyHandlers(
  { files, jobs, homeFolder }: HostContext,
  { library, changed, inTurn, withdrawing, applyConsents }: Around,
): Pick<Service<typeof libraryCommands>["handlers"], StudyCommand> {
  return {
    "library.hasSample": async () => existsSync(library().studyFolder(SAMPLE_STUDY)),
    async "library.makeSample"() {
      await inTurn(() =>
        jobs.run("sample", "Making the sample study", (control) => makeSampleStudy(library(), { homeFolder }, control)),
      ).finally(changed);
    },
    "library.overview": async ({ study }) => overviewOf(await readStudyData(library(), study)),
    "library.exclude": async (request) => void (await changeExclusion(library(), request).finally(changed)),
    async "library.saveTables"({ study, folderId, purpose }) {
      const folder = freePath(files.pathOf(folderId), `${study} tables`, "");
      const request = { studyFolder: library().studyFolder(study), folder, purpose };
      const { warnings } = await jobs.run("library", "Writing the tables", ({ stop }) =>
        runLibraryTask("writeTables", request, { stop }),
      );
      return { folder, warnings };
    },
    "library.merge": ({ folderId, decisions, isPreview }) =>
      inTurn(() =>
        jobs.run("library", isPreview ? "Comparing the libraries" : "Merging", async (control) => {
          const request = { from: files.pathOf(folderId), into: library().folder, homeFolder, decisions };
          const preview = await runLibraryTask("merge", { ...request, isPreview: true }, control);
          if (isPreview) return preview;
          const merge = (): Promise<typeof preview> => runLibraryTask("merge", request, control);
          return (preview.withdrawn.length > 0 ? withdrawing(preview.withdrawn, merge) : merge())
            .finally(applyConsents)
            .finally(changed);
        }),
      ),
    "library.saveStudyFile": ({ study, fileId }) =>
      jobs.run("library", "Writing the study file", ({ stop }) =>
        runLibraryTask(
          "saveStudyFile",
          { folder: library().folder, study, homeFolder, path: files.pathOf(fileId) },
          { stop },
        ),
      ),
    "library.openStudyFile": ({ fileId }) =>
      jobs
        .run("library", "Reading the study file", ({ stop }) =>
          runLibraryTask(
            "openStudyFile",
            { folder: library().folder, homeFolder, path: files.pathOf(fileId) },
            { stop },
          ),
        )
        .finally(changed),
  };
}
