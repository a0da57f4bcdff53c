// Rewrites the pages under docs/reference. Run it after changing a command, an option or a format.
import { writeFileSync } from "node:fs";
import { referencePages } from "./reference-pages.ts";

for (const [path, text] of Object.entries(await referencePages())) writeFileSync(path, text);
