import { allowBlockingFileCalls } from "../platform/file-calls.ts";
import { serve } from "../platform/worker.ts";
import { TASKS } from "./analysis/tasks.ts";

allowBlockingFileCalls();
serve(TASKS);
