import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { electrodeName } from "../../../shared/core/electrodes.ts";
import { csvText, float32Text, tsvLine } from "../../../shared/formats/text/csv-writer.ts";
import { parseNumber } from "../../../shared/formats/text/numbers.ts";
import { findColumn, numberAt, readTable } from "../../../shared/formats/text/table.ts";

const cellsOf = (table) => [table.columns, ...table.rows.map((row) => row.cells)];

describe("reading a table", () => {
  it.each([
    ["a title and blank rows", "Our study\n\n,,\nfile,onset_s\n\na.edf,1.5\n,\n"],
    ["semicolons and decimal commas", "file;onset_s\r\na.edf;1,5\r\n"],
    ["Excel's separator line", "sep=|\nfile|onset_s\na.edf|1.5"],
    ["bare carriage returns and other spellings", "FILE\tOnset (s)\ra.edf\t1.5\r"],
    ["units, totals and a code fence", "```csv\nfile,onset_s\n,s\na.edf,1.5\nTotal,1.5\n```"],
    ["padding around quotes", 'file, "onset_s",\n"a.edf", "1.5",\n'],
    ["UTF-16", Buffer.from("\uFEFFfile\tonset_s\r\na.edf\t1.5\r\n", "utf16le")],
  ])("sees through %s", (_, content) => {
    const table = readTable("t.csv", content, ["file"]);
    const [file, onset] = [findColumn(table, "file"), findColumn(table, "onset_s")];
    expect(table.rows.map((row) => [row.cells[file], numberAt(table, row, onset)])).toEqual([["a.edf", 1.5]]);
  });

  it("reads the Western Windows code page", () => {
    expect(readTable("t.csv", Buffer.from("a,b\nZo\xeb,\x80 5\n", "latin1")).rows[0].cells).toEqual(["Zoë", "€ 5"]);
  });

  it("names the line of a fault, counting lines within cells", () => {
    expect(() => readTable("t.csv", 'a,b\n"x\ny",1\nz,1,2\n')).toThrow(/Line 4 /);
    expect(() => readTable("t.csv", 'a,b\nx,1\n"y,1\nz,2\n')).toThrow(/quote on line 3/);
  });

  it("refuses a number that could be read two ways, unless the table shows which", () => {
    const valuesOf = (text) => {
      const table = readTable("t.csv", text);
      return table.rows.map((row) => numberAt(table, row, 1));
    };
    expect(() => valuesOf("a\tb\nx\t1,234\n")).toThrow(/Line 2 .*"1,234"/);
    expect(valuesOf("a\tb\nx\t1,234\ny\t0,5\nz\tn/a\n")).toEqual([1.234, 0.5, null]);
    expect(valuesOf("a\tb\nx\t1,234\ny\t0.5\n")).toEqual([1234, 0.5]);
    expect(["", " ", "0x10", "1e999", "Infinity"].map((cell) => parseNumber(cell))).toEqual(Array(5).fill(Number.NaN));
  });
});

describe("writing a table", () => {
  it("keeps text from becoming a formula, and leaves numbers alone", () => {
    expect(csvText([["=1+1", "@x", "+A1", "-cmd", "a;=1", -4.5, "-3", null, Number.NaN]])).toBe(
      `'=1+1,'@x,'+A1,'-cmd,"a;=1",-4.5,-3,,\n`,
    );
    expect(tsvLine(["=1", "a\tb\n", "", 0])).toBe("'=1\ta b\tn/a\t0\n");
  });

  it("gives back any text that it wrote", () => {
    const text = fc.string({ unit: fc.constantFrom(..."ab=+-@'\",;\t\n é1") }).map((cell) => cell.trim());
    fc.assert(
      fc.property(fc.array(text, { minLength: 1, maxLength: 5 }), (cells) => {
        const rows = [["id", "note"], ...cells.map((cell, index) => [`row${index}`, cell])];
        expect(cellsOf(readTable("t.csv", csvText(rows), ["id"]))).toEqual(rows);
      }),
    );
  });

  it("writes a sample in few digits that read back exactly", () => {
    expect(float32Text(Math.fround(4200.513))).toBe("4200.513");
    fc.assert(
      fc.property(
        fc.float({ noNaN: true, noDefaultInfinity: true }),
        (value) => Math.fround(Number(float32Text(value))) === value,
      ),
    );
  });
});

it("recognises electrodes by any common spelling, and nothing else", () => {
  expect(["eeg.af3", "EEG FP1-Ref", "O1 Value", "Fcz.", "t7 (µV)"].map(electrodeName)).toEqual([
    "AF3",
    "Fp1",
    "O1",
    "FCz",
    "T7",
  ]);
  expect(["CQ.AF3", "POW.AF3.Theta", "EEG.Counter", "F3 Quality", "Fpz-Cz", "P"].map(electrodeName)).toEqual(
    Array(6).fill(null),
  );
});
