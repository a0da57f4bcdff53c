import { serveJob } from "../../platform/job.ts";
import { exportBids } from "./bids.ts";
import { convertAll } from "./convert.ts";
import type { ExportRequest, ExportResult } from "./job.ts";

serveJob<ExportRequest, ExportResult>((request, report) =>
  request.format === "bids" ? exportBids(request, report) : convertAll(request, request.format, report),
);
