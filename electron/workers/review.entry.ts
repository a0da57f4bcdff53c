import { toProblem } from "../../shared/core/errors.ts";
import { parentChannel } from "../platform/process.ts";
import { openRecording } from "../storage/open-recording.ts";
import { Reviewer } from "../storage/review/reviewer.ts";
import type { FromReviewer, Question, Reading, ToReviewer } from "./review-process.ts";

const REPORT_EVERY_MS = 400;

const parent = parentChannel<FromReviewer, ToReviewer>();
let reviewer: Reviewer;

async function readAll(): Promise<void> {
  const reading = (isComplete: boolean): Reading => ({ readSec: reviewer.survey.readSec, isComplete });
  const timer = setInterval(() => parent.send({ reading: reading(false) }), REPORT_EVERY_MS);
  const problem = await reviewer.readAll().then(() => undefined, toProblem);
  clearInterval(timer);
  parent.send({ reading: { ...reading(true), problem } });
}

async function answer(question: Question): Promise<Extract<FromReviewer, { answer: unknown }>["answer"]> {
  if (question.kind === "page") return reviewer.page(question.request);
  if (question.kind === "outline") return reviewer.outline();
  const recording = await openRecording(question.path, question.read);
  reviewer = new Reviewer(recording);
  void readAll();
  const { format, origin, streams, startedAt } = recording;
  return { format, origin, streams, startedAt };
}

parent.onMessage(({ serial, ...question }) =>
  answer(question).then(
    (answer) => parent.send({ serial, answer }),
    (error) => parent.send({ serial, problem: toProblem(error) }),
  ),
);
