// A photodiode in software: watches one pixel in the X server's own frame buffer, and prints when it changes.
import { openSync, readSync, writeSync } from "node:fs";

const [path, x, y] = process.argv.slice(2);
const file = openSync(path, "r");
const header = Buffer.alloc(100);
readSync(file, header, 0, header.length, 0);
// An XWD file: a header, a table of colours, then rows of 4-byte pixels.
const offset =
  header.readUInt32BE(0) + 12 * header.readUInt32BE(76) + Number(y) * header.readUInt32BE(48) + 4 * Number(x);

const pixel = Buffer.alloc(3);
const nap = new Int32Array(new SharedArrayBuffer(4));
for (let wasLit = true; ; Atomics.wait(nap, 0, 0, 0.5)) {
  readSync(file, pixel, 0, 3, offset);
  const isLit = Math.max(...pixel) > 100;
  if (isLit !== wasLit) writeSync(1, `${isLit ? "lit" : "dark"} ${Number(process.hrtime.bigint()) / 1e9}\n`);
  wasLit = isLit;
}
