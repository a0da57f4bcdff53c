import { createHash } from "node:crypto";
import { readdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { allowBlockingFileCalls, stat } from "../../../electron/platform/file-calls.ts";
import { openFileSource, sha256Of } from "../../../electron/platform/files.ts";
import { cached, fileCacheOf } from "../../../electron/storage/feature-cache.ts";
import { scratchFolder } from "../../support/scratch.ts";

const BYTES = Uint8Array.from({ length: 600_000 }, (_, at) => at % 251);

function writeSample() {
  const path = join(scratchFolder(), "sample");
  writeFileSync(path, BYTES);
  return path;
}

describe.each(["in the background", "blocking"])("file calls, %s", (mode) => {
  beforeAll(() => {
    if (mode === "blocking") allowBlockingFileCalls();
  });

  it("hash a whole file", async () => {
    expect(await sha256Of(writeSample())).toBe(createHash("sha256").update(BYTES).digest("hex"));
  });

  it("read up to the end of a file, and nothing once it is closed", async () => {
    const source = await openFileSource(writeSample());
    expect(await source.read(599_990, 100)).toEqual(BYTES.subarray(599_990));
    await source.close();
    const other = await openFileSource(writeSample());
    await source.close();
    await expect(source.read(0, 1)).rejects.toThrow();
    expect(await other.read(1, 1)).toEqual(Uint8Array.of(1));
    await other.close();
  });

  it("reject for a missing file", async () => {
    await expect(stat(join(scratchFolder(), "missing"))).rejects.toMatchObject({ code: "ENOENT" });
  });

  it("let timers run between them", async () => {
    let hasFired = false;
    setTimeout(() => (hasFired = true));
    for (let count = 0; count < 1e6 && !hasFired; count++) await stat(".");
    expect(hasFired).toBe(true);
  });

  it.each([0, 0.1, 0.99])("compute a cache entry again of which %d was written", async (share) => {
    const cache = await fileCacheOf(writeSample(), scratchFolder());
    const entry = { facts: 7, arrays: [Float64Array.of(1, 2, 3)] };
    const ask = () => cached(cache, {}, async () => entry);
    await ask();
    for (const path of readdirSync(cache.folder).map((name) => join(cache.folder, name)))
      truncateSync(path, Math.floor(share * statSync(path).size));
    expect([await ask(), await ask()]).toEqual(["computed", "cache"].map((origin) => ({ ...entry, origin })));
  });
});
