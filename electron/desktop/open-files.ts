import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { RECORDING_ENDINGS } from "../../shared/formats/index.ts";
import type { Host } from "../host/host.ts";

export function openRecording(host: Host, path: string): void {
  const { id, name } = host.grant(path);
  host.navigate({ screen: "review", params: { fileId: id, name } });
}

export async function chooseAndOpenRecording(host: Host): Promise<void> {
  const choice = { title: "Open a recording", mode: "file" as const, extensions: RECORDING_ENDINGS };
  const [path] = await host.context.shell.chooseFiles(choice);
  if (path) openRecording(host, path);
}

/** Windows and Linux pass a double-clicked file among the arguments. */
export const recordingAmong = (args: readonly string[], folder: string): string | undefined =>
  args
    .filter((arg) => RECORDING_ENDINGS.some((extension) => arg.toLowerCase().endsWith(`.${extension}`)))
    .map((arg) => resolve(folder, arg))
    .find((path) => existsSync(path));
