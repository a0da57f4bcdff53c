import type { Format } from "../format.ts";
import { isXdf } from "./chunks.ts";

export const xdf: Format = {
  label: "XDF",
  endings: ["xdf"],
  recognises: (file) => !file.gzipped && isXdf(file.head),
  open: async (file, options) => (await import("./index.ts")).openXdf(file.source, options),
  writer: {
    description: "Everything: gaps, contact, ratings and predictions too.",
    write: async (recording, { name }) => [{ name, content: (await import("./writer.ts")).encodeXdf(recording) }],
  },
};
