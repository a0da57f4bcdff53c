import { serve } from "../platform/worker.ts";
import { TASKS } from "./analysis/tasks.ts";

serve(TASKS);
