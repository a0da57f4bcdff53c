import { fromProblem, type Problem } from "../../../shared/core/errors.ts";
import { type Child, startProcess } from "../../platform/process.ts";
import type { LslReply, LslRequest } from "./messages.ts";

const RESTART_SEC = 1;

const CRASHED: Problem = {
  code: "lsl-crashed",
  problem: "The process that runs liblsl ended unexpectedly.",
  remedy: "If this recurs, install another build of liblsl.",
};

/** The host's end of a process with liblsl. After a crash the process is started again and sent `firstRequest`. */
export class LslProcess {
  private child: Child<LslRequest, LslReply> | undefined;
  private env: Record<string, string> | undefined;
  private restart: NodeJS.Timeout | undefined;

  constructor(
    private readonly libraryPath: string | undefined,
    private readonly firstRequest: () => LslRequest,
    private readonly onReply: (reply: LslReply) => void,
  ) {
    this.start();
  }

  send(request: LslRequest): void {
    this.child?.send(request);
  }

  close(): void {
    clearTimeout(this.restart);
    const { child } = this;
    this.child = undefined;
    child?.kill();
  }

  private start(): void {
    const child = startProcess<LslRequest, LslReply>("lsl", this.env);
    this.child = child;
    child.onMessage((reply) => {
      if (this.child !== child) return;
      if (reply.kind !== "needs-preload") return this.onReply(reply);
      this.close();
      this.env = { LD_PRELOAD: `${reply.path} ${process.env.LD_PRELOAD ?? ""}` };
      this.start();
    });
    child.onExit(() => {
      if (this.child !== child) return;
      this.child = undefined;
      this.restart = setTimeout(() => this.start(), RESTART_SEC * 1000);
      this.onReply({ kind: "failed", problem: CRASHED });
    });
    child.send({ kind: "load", libraryPath: this.libraryPath });
    child.send(this.firstRequest());
  }
}

export const isCrash = (problem: Problem): boolean => problem.code === CRASHED.code;

/** Sends one request to a new process, and resolves to the first result of `pick` that is not undefined. */
export function askLsl<Result>(
  libraryPath: string | undefined,
  request: LslRequest,
  pick: (reply: LslReply) => Result | undefined,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const lsl = new LslProcess(
      libraryPath,
      () => request,
      (reply) => {
        const result = pick(reply);
        if (reply.kind === "failed") reject(fromProblem(reply.problem));
        else if (result === undefined) return;
        else resolve(result);
        lsl.close();
      },
    );
  });
}
