// What `import … from "circumplex"` gives a Node script. Every name here is a promise: add, but never change or remove.

export { UserError } from "../../shared/core/errors.ts";
export type { Estimate } from "../../shared/core/estimate.ts";
export type { ReadOptions, Recording, TimeRange } from "../../shared/core/recording.ts";
export type { Gap, Marker, SampleBlock, StreamEvent, StreamInfo } from "../../shared/core/stream.ts";
export type { ModelCard } from "../../shared/evaluation/card.ts";
export type { Evaluation } from "../../shared/evaluation/results.ts";
export type { MergeDecision, MergeResult } from "../../shared/formats/merge.ts";
export { createLearner, type LearnerSpec, loadFitted } from "../../shared/learning/index.ts";
export type { Examples, Fitted, Learner } from "../../shared/learning/learner.ts";
export { type Table, tableOf } from "../../shared/learning/table.ts";
export type { CompareResult, ErpResult, SpectrumResult, TimeFrequencyResult } from "../../shared/measures/results.ts";
export type { StudyOverview } from "../../shared/protocols/study-overview.ts";
export type { StudyTables } from "../../shared/protocols/study-tables.ts";
export {
  cutEpochs,
  type DroppedEpoch,
  type Epoch,
  type EpochEvent,
  type EpochOptions,
  type Epochs,
  epochAxes,
  epochChannel,
  streamEpochs,
  trialEvents,
} from "../../shared/study/epochs.ts";
export {
  applyExclusions,
  type Exclusion,
  exclusionReason,
  type Participant,
  type Session,
  type Study,
  type StudyRecording,
  type Trial,
} from "../../shared/study/study.ts";
export { type EvaluateOptions, evaluate } from "./evaluate.ts";
export { type FeatureOptions, type Features, readFeatures } from "./features.ts";
export {
  exclude,
  exportBids,
  exportStudy,
  importStudy,
  mergeLibraries,
  station,
  studyOverview,
  studyTables,
  unblind,
  undoExclusion,
  writeStudyTables,
} from "./library.ts";
export { openRecording } from "./recordings.ts";
export { compare, erp, measure, type StudyOptions, spectrum, timeFrequency, writeMeasures } from "./results.ts";
export { loadStudy, openStudyRecording } from "./study.ts";
