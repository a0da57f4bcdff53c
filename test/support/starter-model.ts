import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";

export const starter = JSON.parse(readFileSync(STARTER_MODEL_PATH, "utf8"));

/** Writes the starter model with a changed card, laid out as the app writes a model, and returns the file's path. */
export function writeStarterCopy(folder: string, changes: Partial<ModelCard>, paddingBytes = 0) {
  const { format, version, card, ...fitted } = starter;
  const head = JSON.stringify({ format, version, card: { ...card, ...changes } });
  const path = join(folder, `${changes.id}.json`);
  writeFileSync(path, `${head.slice(0, -1)},\n${JSON.stringify(fitted).slice(1)}${" ".repeat(paddingBytes)}`);
  return path;
}
