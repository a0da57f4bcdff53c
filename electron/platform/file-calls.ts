// The file calls that a study makes for each of its recordings. Node runs an asynchronous call on a helper thread,
// which for a small file costs several times as much as the call. So an analysis may use the synchronous calls.
import * as fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { nowSec } from "./clock.ts";

/** Between synchronous calls, the event loop runs this often, so that messages and Ctrl-C get through. */
const YIELD_EVERY_SEC = 0.05;

let mayBlock = false;
let yieldedSec = 0;

/** Never call this in a process that acquires a signal: a slow disk would then hold up the samples. */
export function allowBlockingFileCalls(): void {
  mayBlock = true;
}

async function runBlocking<Result>(work: () => Result): Promise<Result> {
  if (nowSec() - yieldedSec > YIELD_EVERY_SEC) {
    await setImmediate();
    yieldedSec = nowSec();
  }
  return work();
}

export const stat = (path: string): Promise<fs.Stats> =>
  mayBlock ? runBlocking(() => fs.statSync(path)) : fs.promises.stat(path);

export const readFile = (path: string): Promise<Buffer> =>
  mayBlock ? runBlocking(() => fs.readFileSync(path)) : fs.promises.readFile(path);

export const writeFile = (path: string, content: string | Uint8Array): Promise<void> =>
  mayBlock ? runBlocking(() => fs.writeFileSync(path, content)) : fs.promises.writeFile(path, content);

export const makeFolder = (path: string): Promise<unknown> =>
  mayBlock ? runBlocking(() => fs.mkdirSync(path, { recursive: true })) : fs.promises.mkdir(path, { recursive: true });

type OpenFile = {
  /** Resolves to the number of bytes read, which is 0 at the end of the file. */
  read(into: Uint8Array, offset: number): Promise<number>;
  close(): Promise<void>;
};

export async function openToRead(path: string): Promise<OpenFile> {
  if (!mayBlock) {
    const file = await fs.promises.open(path, "r");
    return {
      read: async (into, offset) => (await file.read(into, 0, into.length, offset)).bytesRead,
      close: () => file.close(),
    };
  }
  // This becomes −1 on closing, as the number may then be given to another file.
  let descriptor = fs.openSync(path, "r");
  return {
    read: (into, offset) => runBlocking(() => fs.readSync(descriptor, into, 0, into.length, offset)),
    async close() {
      if (descriptor >= 0) fs.closeSync(descriptor);
      descriptor = -1;
    },
  };
}
