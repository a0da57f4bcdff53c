import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";

const FILE_COUNT = 1000;

test("mangled and hostile XDF files are read or refused with a reason, in bounded memory and processor time", () => {
  const command = [
    process.execPath,
    "--max-old-space-size=128",
    "--import",
    "tsx",
    join(import.meta.dirname, "xdf-worker.ts"),
  ];
  const processorLimit = process.platform === "win32" ? [] : ["sh", "-c", 'ulimit -t 60; exec "$@"', "-"];
  const [program, ...args] = [...processorLimit, ...command, `${FILE_COUNT}`];
  const printed = execFileSync(program, args, { encoding: "utf8" });
  const { peakMb, readCount, ...hostile } = JSON.parse(printed);
  expect(hostile).toEqual({
    "a chunk that claims a terabyte": "no-eeg",
    "a count that claims four billion": "no-eeg",
    "a billion channels": "no-eeg",
    "entities that multiply": "no-eeg",
    "nesting without end": "no-eeg",
    "false starts throughout": "damaged-file",
    "too many streams": "too-large",
  });
  expect(readCount).toBeGreaterThan(0.8 * FILE_COUNT);
  expect(peakMb).toBeLessThan(400);
});
