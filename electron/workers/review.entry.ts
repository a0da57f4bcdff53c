import type { PageRequest, ReviewProgress } from "../../shared/contract/areas/review.ts";
import { toProblem } from "../../shared/core/errors.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { serve } from "../platform/worker.ts";
import { openAnyRecording } from "../storage/open-recording.ts";
import { Reviewer } from "../storage/review/reviewer.ts";

export type ReadProgress = Omit<ReviewProgress, "fileId">;
export type ReviewFunctions = typeof functions;

const REPORT_EVERY_MS = 400;

let reviewer: Reviewer;
let reading: Promise<void> | undefined;
const readOnce = (): Promise<void> => (reading ??= reviewer.readAll());

const functions = {
  async open({ path, read }: { path: string; read?: ReadOptions }) {
    const recording = await openAnyRecording(path, read);
    reviewer = new Reviewer(recording);
    const { format, origin, startedAt } = recording;
    return { format, origin, streams: reviewer.streams, startedAt };
  },
  async readAll(_: undefined, report: (progress: ReadProgress) => void) {
    const progress = (isComplete: boolean): ReadProgress => ({ readSec: reviewer.survey.readSec, isComplete });
    const timer = setInterval(() => report(progress(false)), REPORT_EVERY_MS);
    const problem = await readOnce().then(() => undefined, toProblem);
    clearInterval(timer);
    report({ ...progress(true), problem });
  },
  async lengthSec(_: undefined) {
    await readOnce().catch(() => {});
    return reviewer.survey.readSec;
  },
  page: (request: PageRequest) => reviewer.page(request),
  outline: (_: undefined) => reviewer.outline(),
};

serve(functions);
