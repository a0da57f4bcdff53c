import type { Format } from "../format.ts";

export const brainVision: Format = {
  label: "BrainVision",
  endings: ["vhdr"],
  partEndings: ["eeg", "vmrk", "dat", "seg"],
  recognises: (file) =>
    !file.gzipped &&
    /^\W*(ï»¿|ÿþ)?\s*Brain ?Vision [\w -]*Header File/i.test(
      String.fromCharCode(...file.head.subarray(0, 200).filter(Boolean)),
    ),
  open: async (file, options) => (await import("./read.ts")).openBrainVision(file, options),
};
