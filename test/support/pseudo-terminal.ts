import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { Random } from "../../shared/core/random.ts";

/** A serial port at `path` whose other end is the test. */
export async function pseudoTerminal(path: string) {
  const socat = spawn("socat", [`PTY,link=${path},raw,echo=0`, "STDIO"], { stdio: ["pipe", "pipe", "ignore"] });
  const received: number[] = [];
  socat.stdout.on("data", (bytes) => received.push(...bytes));
  const closed = once(socat, "close");
  while (!existsSync(path)) await setTimeout(10);
  return {
    /** What the app wrote to the port. */
    received,
    /** Writes in pieces of 1 to `pieceLimit` bytes, a millisecond or so apart. */
    async send(bytes: Uint8Array, pieceLimit = 3000) {
      const random = new Random(1);
      for (let at = 0, size = 0; at < bytes.length; at += size) {
        size = 1 + random.integer(random.integer(2) ? pieceLimit : 8);
        socat.stdin.write(bytes.subarray(at, at + size));
        await setTimeout(1);
      }
    },
    async unplug() {
      socat.kill();
      await closed;
    },
  };
}
