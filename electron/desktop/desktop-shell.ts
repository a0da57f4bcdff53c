import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { app, type BrowserWindow, dialog, powerSaveBlocker, screen, shell } from "electron";
import * as z from "zod";
import type { FileChoice } from "../../shared/contract/areas/files.ts";
import type { Host } from "../host/host.ts";
import type { Shell } from "../host/shell.ts";
import { keychainSecrets } from "./secrets.ts";
import type { Windows } from "./windows.ts";

async function chooseFiles(
  parent: BrowserWindow,
  folder: string,
  { title, mode, extensions, suggestedName }: FileChoice,
): Promise<string[]> {
  const filters = extensions && [
    { name: extensions.map((extension) => `.${extension}`).join(", "), extensions },
    { name: "All files", extensions: ["*"] },
  ];
  if (mode === "save") {
    const properties = ["showOverwriteConfirmation" as const, "createDirectory" as const];
    const { canceled, filePath } = await dialog.showSaveDialog(parent, {
      title,
      filters,
      defaultPath: join(folder, suggestedName ?? ""),
      properties,
    });
    return canceled ? [] : [filePath];
  }
  const properties = {
    file: ["openFile" as const],
    files: ["openFile" as const, "multiSelections" as const],
    folder: ["openDirectory" as const, "createDirectory" as const],
  }[mode];
  return (await dialog.showOpenDialog(parent, { title, filters, properties, defaultPath: folder })).filePaths;
}

/** `host` is a function because the host is made from its shell. */
export const desktopShell = (windows: Windows, host: () => Host): Shell => ({
  kind: "desktop",
  secrets: keychainSecrets(app.getPath("userData")),
  // From version 43, Electron opens a dialog in Downloads unless it is given a folder.
  async chooseFiles(choice) {
    if (!windows.operator) return [];
    const dialogs = host().context.settings.section("dialogs", z.object({ folder: z.string().optional() }));
    const { folder } = dialogs.get();
    const paths = await chooseFiles(windows.operator, folder && existsSync(folder) ? folder : homedir(), choice);
    if (paths.length > 0) dialogs.update({ folder: dirname(paths[0]) }).catch(host().fault);
    return paths;
  },
  keepAwake() {
    const id = powerSaveBlocker.start("prevent-display-sleep");
    return () => void powerSaveBlocker.stop(id);
  },
  displays: () =>
    screen.getAllDisplays().map(({ id, label, size }, index) => ({
      id: String(id),
      label: `${label || `Display ${index + 1}`} (${size.width} × ${size.height})`,
      primary: id === screen.getPrimaryDisplay().id,
    })),
  openParticipantWindow(displayId) {
    windows.openParticipant(host().context, displayId);
    return {};
  },
  closeParticipantWindow: () => windows.closeParticipant(),
  reveal: (path) => shell.showItemInFolder(path),
  serveMonitor: async ({ otherMachines }) => (await import("../server/server.ts")).serveMonitor(host(), otherMachines),
});
