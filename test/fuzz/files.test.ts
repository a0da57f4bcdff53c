import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { inflate } from "../../electron/storage/inflate.ts";
import { readMat } from "../../shared/formats/arrays/mat.ts";
import { openNpz } from "../../shared/formats/arrays/npz.ts";
import { readPickle } from "../../shared/formats/arrays/pickle.ts";
import { chunksOf } from "../../shared/formats/format.ts";
import damagedFiles from "../soak/cases/damaged-files.ts";
import { memorySource } from "../support/memory-source.ts";
import { fileIn, summaryOf } from "../support/recording-files.ts";
import { scratchFolder } from "../support/scratch.ts";
import { edfBytes } from "../unit/formats/samples.ts";

const folder = scratchFolder();
const describeFile = (content) => summaryOf(fileIn(folder, "file", content));
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const matHeader = readFileSync(join(import.meta.dirname, "../fixtures/arrays/plain.mat")).subarray(0, 128);
const matArray = (arrayClass, shape, content) =>
  Buffer.concat([words(14, 40 + content.length, 6, 8, arrayClass, 0, 5, 8, ...shape, 1, 0), content]);
const mat = (variable) => readMat(memorySource("a.mat", Buffer.concat([matHeader, variable])), inflate);
const pickle = (text) => readPickle(memorySource("a.dat", Buffer.from(text, "latin1")));

it("reads or refuses files of every format that were damaged at random", async () => {
  expect(await damagedFiles("quick")).toMatch(/^3000 damaged files/);
});

describe("headers that lie about their size", () => {
  const edf = () => edfBytes({ Cz: () => 1 });

  it("in EDF", async () => {
    await expect(describeFile(edf().fill("9999", 252, 256))).rejects.toThrow(/"9999" signals/);
    await expect(describeFile(edf().fill("99999999", 472, 480))).rejects.toThrow(/over 64 MB/);
    expect((await describeFile(edf().fill("99999999", 236, 244))).eeg.sampleCount).toBe(256);
  });

  it("in MAT", async () => {
    await expect(mat(matArray(6, [60_000, 8000], words(9, 0xe4e1c000)))).rejects.toThrow(/over 512 MB/);
    await expect(mat(matArray(6, [6000, 8000], words(9, 384e6)))).rejects.toThrow(/ends in the middle/);
    await expect(mat(matArray(1, [2 ** 31 - 1, 2 ** 31 - 1], Buffer.alloc(0)))).rejects.toThrow(/ends in the middle/);
  });

  it("in npz and pickle", async () => {
    const header = "{'descr': '<f8', 'fortran_order': False, 'shape': (99999999, 99999999), }";
    const npy = Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1");
    const members = await openNpz(memorySource("a.npz", zipSync({ "X.npy": npy })), inflate);
    await expect(members.get("X")()).rejects.toThrow(/over 512 MB/);
    await expect(pickle("\x80\x04\x8e\xff\xff\xff\xff\xff\xff\xff\x7f.")).rejects.toThrow(/damaged or cut short/);
  });
});

describe("files made to exhaust a reader", () => {
  it("stops a stream that inflates without end", async () => {
    const member = gzipSync(Buffer.alloc(1 << 24));
    let byteCount = 0;
    const drain = async () => {
      const source = memorySource("a.gz", Buffer.concat(Array(600).fill(member)));
      for await (const chunk of inflate("a.gz", chunksOf(source), "gzip")) byteCount += chunk.length;
    };
    await expect(drain()).rejects.toMatchObject({ code: "too-large" });
    expect(byteCount).toBeLessThan(2 ** 29);
  });

  it("refuses deep nesting and countless arrays", async () => {
    let nested = words(14, 0);
    for (let depth = 0; depth < 40; depth++) nested = matArray(1, [1, 1], nested);
    await expect(mat(nested)).rejects.toThrow(/deeper than 32/);
    const packed = deflateSync(matArray(1, [1, 200_000], Buffer.alloc(8 * 200_000, words(14, 0))));
    await expect(mat(Buffer.concat([words(15, packed.length), packed]))).rejects.toThrow(/over 100000 arrays/);
    await expect(pickle(`\x80\x02${"]".repeat(200_000)}.`)).rejects.toThrow(/over 100000 steps/);
  });

  it("refuses an endless line, an open quote and a leap in time", async () => {
    const start = "timeSec,Cz\n0,1\n0.01,1\n0.02,1\n";
    await expect(describeFile(start + "1".repeat(3 << 20))).rejects.toThrow(/Line 5 .* never ends/);
    await expect(describeFile(`${start}"0.03,1\n0.04,1\n`)).rejects.toThrow(/Line 5 .* never ends/);
    await expect(describeFile(`${start}1e15,1\n1e15,1\n`)).rejects.toThrow(/line 5 .* leaps/);
  });
});
