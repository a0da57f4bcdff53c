import type { Format } from "../format.ts";

/** The version is `0`, BioSemi's mark, or in old Emotiv files a date. */
function looksLikeEdf(head: Uint8Array): boolean {
  const start = String.fromCharCode(...head.subarray(0, 256));
  if (start.startsWith("\xffBIOSEMI")) return true;
  const isOneLine = !/[\r\n]/.test(start);
  return (
    isOneLine && (/^0[ \0]{7}/.test(start) || (/^\d{8}/.test(start) && /^\d\d\.\d\d\.\d{4}\./.test(start.slice(168))))
  );
}

export const edf: Format = {
  label: "EDF+",
  endings: ["edf"],
  recognises: (file) => !file.gzipped && looksLikeEdf(file.head),
  open: async (file, options) => (await import("./read.ts")).openEdf(file, options),
  writer: {
    description: "Opens almost anywhere. 16 bits; motion and ratings go in files of their own.",
    write: async (recording, request) => (await import("./files.ts")).edfFiles(recording, request, 2),
  },
};

/** BDF is EDF with 24-bit samples, so one reader serves both. */
export const bdf: Format = {
  ...edf,
  label: "BDF+",
  endings: ["bdf"],
  writer: {
    description: "As EDF+, with 24 bits.",
    write: async (recording, request) => (await import("./files.ts")).edfFiles(recording, request, 3),
  },
};
