import type { ReadOptions, Recording } from "../../shared/core/recording.ts";
import type { Study, StudyRecording } from "../../shared/study/study.ts";
import { defaultCacheFolder } from "../storage/feature-cache.ts";
import * as studies from "../storage/studies/index.ts";

/** Loads a study of any layout, or a folder of the library. `applyExclusions` removes what the study excludes. */
export const loadStudy = (path: string): Promise<Study> =>
  studies.loadStudy([path], { read: {}, cacheFolder: defaultCacheFolder() });

/** Opens one of the study's recordings. The caller closes it. */
export const openStudyRecording = (study: Study, recording: StudyRecording, read?: ReadOptions): Promise<Recording> =>
  studies.openStudyRecording(study.format, recording, read);
