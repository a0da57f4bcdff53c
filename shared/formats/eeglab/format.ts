import type { Format } from "../format.ts";

/** A data set is a MATLAB file whose content may be compressed, so only its name tells it from other MATLAB files. */
export const eeglab: Format = {
  label: "EEGLAB",
  endings: ["set"],
  partEndings: ["fdt", "dat"],
  recognises: (file) =>
    !file.gzipped && /\.set$/i.test(file.source.name) && String.fromCharCode(...file.head.subarray(0, 6)) === "MATLAB",
  open: async (file, options) => (await import("./read.ts")).openEeglab(file, options),
};
