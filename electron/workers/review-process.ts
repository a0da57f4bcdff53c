import type { Outline, Page, PageRequest, ReviewedFile, ReviewProgress } from "../../shared/contract/areas/review.ts";
import { fromProblem, type Problem, UserError } from "../../shared/core/errors.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { startProcess } from "../platform/process.ts";

export type Reading = Omit<ReviewProgress, "fileId">;

export type Question =
  | { readonly kind: "open"; readonly path: string; readonly read?: ReadOptions }
  | { readonly kind: "page"; readonly request: PageRequest }
  | { readonly kind: "outline" };

type Answers = { open: Omit<ReviewedFile, "added">; page: Page; outline: Outline };

export type ToReviewer = Question & { readonly serial: number };
export type FromReviewer =
  | { readonly serial: number; readonly answer: Answers[keyof Answers] }
  | { readonly serial: number; readonly problem: Problem }
  | { readonly reading: Reading };

/** One recording, open for review in a process of its own, so that no file can slow or end a running recording. */
export class ReviewProcess {
  readonly opened: Promise<Answers["open"]>;
  private readonly child = startProcess<ToReviewer, FromReviewer>("review");
  private readonly waiting = new Map<number, { resolve(answer: never): void; reject(error: UserError): void }>();
  private serial = 0;
  private ending: UserError | undefined;

  constructor(path: string, read: ReadOptions | undefined, onReading: (reading: Reading) => void) {
    this.child.onMessage((message) => {
      if (this.ending) return;
      if ("reading" in message) return onReading(message.reading);
      const waiter = this.waiting.get(message.serial);
      this.waiting.delete(message.serial);
      if ("problem" in message) waiter?.reject(fromProblem(message.problem));
      else waiter?.resolve(message.answer as never);
    });
    this.child.onExit(() => this.end(died()));
    this.opened = this.ask({ kind: "open", path, read });
    this.opened.catch(() => this.close());
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  ask<Asked extends Question>(question: Asked): Promise<Answers[Asked["kind"]]> {
    if (this.ending) return Promise.reject(this.ending);
    const serial = ++this.serial;
    this.child.send({ ...question, serial });
    return new Promise((resolve, reject) => this.waiting.set(serial, { resolve, reject }));
  }

  close(): void {
    this.end(cancelled());
    this.child.kill();
  }

  private end(reason: UserError): void {
    this.ending ??= reason;
    for (const { reject } of this.waiting.values()) reject(this.ending);
    this.waiting.clear();
  }
}

const died = (): UserError =>
  new UserError("review-died", {
    problem: "Reading the recording ended early, most likely for lack of memory. The file is unchanged.",
    remedy: "Close other programs and open it again.",
  });
