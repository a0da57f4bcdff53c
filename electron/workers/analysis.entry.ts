import { serveJob } from "../platform/job.ts";
import { analyse } from "./analysis/jobs.ts";
import type { AnalysisJobs, AnalysisKind } from "./analysis-job.ts";

serveJob(({ kind, request }: { kind: AnalysisKind; request: AnalysisJobs[AnalysisKind]["request"] }, report) =>
  analyse(kind, request, report),
);
