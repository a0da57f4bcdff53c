// Rebuilds the model that ships with the app, from GAMEEMO: npm run model:starter [-- FOLDER]
import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { writeAtomically } from "../../electron/platform/files.ts";
import { packageRoot } from "../../electron/platform/paths.ts";
import { STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import { analyse } from "../../electron/workers/analysis/jobs.ts";

const MOST_BYTES = 2_000_000;
/** Large leaves keep two forests of 100 trees within that size. */
const MIN_LEAF_SIZE = 30;

const { card, text } = await analyse("train", {
  paths: [process.argv[2] ?? resolve(packageRoot, "../shared/data/gameemo")],
  name: "Starter model (GAMEEMO)",
  credit:
    "Trained on GAMEEMO: Alakus, Gonen and Turkoglu (2020), Biomedical Signal Processing and Control 60, 101951; Mendeley Data b3pn4kwpmn; CC BY 4.0.",
  settings: { method: "garg", split: "subject", minLeafSize: MIN_LEAF_SIZE },
});
const byteCount = Buffer.byteLength(text);
if (byteCount > MOST_BYTES) throw new Error(`The model has ${byteCount} bytes; give it larger leaves.`);
mkdirSync(dirname(STARTER_MODEL_PATH), { recursive: true });
await writeAtomically(STARTER_MODEL_PATH, text);
console.log(`Wrote ${STARTER_MODEL_PATH} (${byteCount} bytes).`);
for (const { name, validation } of card.targets) console.log(`${name}: ${validation?.summary}`);
