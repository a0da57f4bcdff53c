import { allowBlockingFileCalls } from "../platform/file-calls.ts";
import { serveJobs } from "../platform/worker.ts";
import { analyse } from "./analysis/jobs.ts";
import type { AnalysisJobs, AnalysisKind } from "./analysis-job.ts";

type Asked = { kind: AnalysisKind; request: AnalysisJobs[AnalysisKind]["request"] };

allowBlockingFileCalls();
serveJobs({ analyse: ({ kind, request }: Asked, report) => analyse(kind, request, report) });
