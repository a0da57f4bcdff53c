import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { Random } from "../../shared/core/random.ts";

const DONGLE_NOT_FOUND = Buffer.from("aaaa02d1002e", "hex");

/** A serial port at `path` whose other end is the test, playing a MindWave dongle. */
export async function pseudoTerminal(path: string) {
  const socat = spawn("socat", [`PTY,link=${path},raw,echo=0`, "STDIO"], { stdio: ["pipe", "pipe", "ignore"] });
  const received: number[] = [];
  socat.stdout.on("data", (bytes) => received.push(...bytes));
  const closed = once(socat, "close");
  while (!existsSync(path)) await setTimeout(10);
  let sending = false;
  let chatter: NodeJS.Timeout | undefined;
  return {
    /** What the app wrote to the port. */
    received,
    /** Waits to be asked to connect, then finds no headset until asked again, which shows that it is being heard. */
    async handshake() {
      while (!received.includes(0xc2)) await setTimeout(10);
      chatter = setInterval(() => sending || socat.stdin.write(Buffer.concat(Array(3).fill(DONGLE_NOT_FOUND))), 200);
      while (!received.join().includes("194,194")) await setTimeout(10);
    },
    sendAtOnce: (bytes: Uint8Array) => socat.stdin.write(bytes),
    /** Writes in pieces of 1 to `pieceLimit` bytes, a millisecond or so apart. */
    async send(bytes: Uint8Array, pieceLimit = 3000) {
      sending = true;
      const random = new Random(1);
      for (let at = 0, size = 0; at < bytes.length; at += size) {
        size = 1 + random.integer(random.integer(2) ? pieceLimit : 8);
        socat.stdin.write(bytes.subarray(at, at + size));
        await setTimeout(1);
      }
      sending = false;
    },
    async unplug() {
      clearInterval(chatter);
      socat.kill();
      await closed;
    },
  };
}
