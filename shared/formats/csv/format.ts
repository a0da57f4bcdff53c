import type { Format } from "../format.ts";
import { looksBinary } from "../text/encoding.ts";

/** Any text table with a row for each sample. The columns' names tell what they hold. */
export const csv: Format = {
  label: "CSV",
  endings: ["csv", "arff"],
  genericEndings: ["tsv", "txt"],
  isText: true,
  isFallback: true,
  recognises: (file) => !looksBinary(file.head),
  open: async (file, options) => (await import("./read.ts")).openCsv(file, options),
  writer: {
    description:
      "A row for each sample, with acceleration and markers. Other signals and ratings go in files of their own.",
    write: async (recording, request) => (await import("./write.ts")).csvFiles(recording, request),
  },
};

const LOG_START = /^\s*\d{10}\.\d{3}: +(?:\[[\dA-F]{2}\] |(?:[\dA-F]{2} ){2})/;

export const thinkGearLog: Format = {
  label: "ThinkGear log",
  endings: [],
  isText: true,
  recognises: (file) => LOG_START.test(String.fromCharCode(...file.head.subarray(0, 64))),
  open: async (file, options) => (await import("./thinkgear-log.ts")).openThinkGearLog(file, options),
};
