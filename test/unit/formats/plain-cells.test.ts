import fc from "fast-check";
import { expect, test } from "vitest";
import { plainCells } from "../../../shared/formats/csv/plain-cells.ts";
import { encodeText } from "../../../shared/formats/text/encoding.ts";

function isExactDecimal(cell: string) {
  return (
    /^-?\d+(\.\d*)?$/.test(cell) && cell.replace("-", "").length <= 18 && BigInt(cell.replace(/\D/g, "")) <= 2n ** 53n
  );
}

function expectedOf(cells: string[], wanted: Uint8Array, endColumn: number) {
  const isPlain = (cell: string, column: number) =>
    cell === "" || (wanted[column] ? isExactDecimal(cell) : !/^[ \t"]/.test(cell) || /^"[^"]+"$/.test(cell));
  const stop = cells.findIndex((cell, at) => at === endColumn || at === cells.length - 1 || !isPlain(cell, at));
  const passed = cells.slice(0, stop);
  return {
    end: encodeText(passed.map((cell) => `${cell};`).join("")).length,
    counts: [stop, passed.findLastIndex(Boolean) + 1],
    numbers: [...wanted.keys()].filter((at) => wanted[at]).map((at) => Number(passed[at] || Number.NaN)),
  };
}

const cellRuns = fc.oneof(
  { weight: 12, arbitrary: fc.stringMatching(/^-?\d{1,9}(\.\d{0,9})?$/).map((cell) => [cell]) },
  { weight: 3, arbitrary: fc.nat(40).map((count) => Array<string>(count).fill("")) },
  fc
    .constantFrom(
      "-0",
      "-",
      ".5",
      "1.2.3",
      "1e3",
      " 1",
      "1 ",
      '"1"',
      '""',
      '"a""b"',
      '"a"b',
      "µV",
      `${2 ** 53}`,
      "9007199254740993",
      `${2n ** 64n}`,
    )
    .map((cell) => [cell]),
);

test.each([".", ","])("the kernel reads a row's plain start as Number does, with %s as the point", (point) => {
  const property = fc.property(
    fc.array(cellRuns, { maxLength: 20, size: "max" }),
    fc.uint8Array({ max: 1, minLength: 60, maxLength: 60 }),
    fc.nat(80),
    fc.constantFrom("\n", "\r"),
    (runs, wanted, endColumn, lineEnd) => {
      const cells = [...runs.flat(), "7"];
      const before = encodeText(`${"1;".repeat(61)}\n`);
      const row = encodeText(`${cells.join(";").replaceAll(".", point)}${lineEnd};;2;`);
      const shape = { separator: ";".charCodeAt(0), point: point.charCodeAt(0), wanted, endColumn };
      const plain = plainCells(shape, before.length + row.length);
      plain.text.set([...before, ...row]);
      plain.read(0);
      expect({
        end: plain.read(before.length) - before.length,
        counts: [...plain.counts],
        numbers: [...plain.numbers].filter((_, column) => wanted[column]),
      }).toEqual(expectedOf(cells, wanted, endColumn));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
