import { serveJobs } from "../../platform/worker.ts";
import { exportBids } from "./bids.ts";
import { convertAll } from "./convert.ts";
import type { ExportFunctions } from "./job.ts";

serveJobs({
  export: (request, report) =>
    request.format === "bids" ? exportBids(request, report) : convertAll(request, request.format, report),
} satisfies ExportFunctions);
