import type { Problem } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { type JobControl, jobsOf } from "../../platform/worker.ts";
import type { InputOptions } from "./inputs.ts";

export type ExportRequest = InputOptions & {
  /** The file ending of a format that can be written, or "bids". */
  readonly format: string;
  /** Recordings, or folders of them. */
  readonly inputs: readonly string[];
  /** For BIDS, the data set's own folder, which must be new or empty unless `force` is set. */
  readonly folder: string;
  readonly force?: boolean;
  /** The rest is for BIDS alone. */
  readonly mainsHz?: number;
  readonly task?: string;
  /** The code of the person in recordings that are not in a library. */
  readonly subject?: string;
};

export type ExportResult = {
  /** The files written; for BIDS, the folder. */
  readonly outputs: readonly string[];
  /** Where each recording's EEG went. */
  readonly exported: readonly { readonly input: string; readonly output: string }[];
  readonly warnings: readonly string[];
  /** Recordings that were left out, as for lack of consent. */
  readonly failures: readonly { readonly input: string; readonly problem: Problem }[];
};

export type ExportFunctions = { export(request: ExportRequest, report: ReportProgress): Promise<ExportResult> };

/** Exports in a process of its own. */
export const runExport = (request: ExportRequest, control?: JobControl): Promise<ExportResult> =>
  jobsOf<ExportFunctions>("export")("export", request, control);
