import { app, type BrowserWindow, dialog, powerSaveBlocker, screen, shell } from "electron";
import type { FileChoice } from "../../shared/contract/areas/files.ts";
import type { Host } from "../host/host.ts";
import type { Shell } from "../host/shell.ts";
import { keychainSecrets } from "./secrets.ts";
import type { Windows } from "./windows.ts";

async function chooseFiles(
  parent: BrowserWindow,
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
      defaultPath: suggestedName,
      properties,
    });
    return canceled ? [] : [filePath];
  }
  const properties = {
    file: ["openFile" as const],
    files: ["openFile" as const, "multiSelections" as const],
    folder: ["openDirectory" as const, "createDirectory" as const],
  }[mode];
  return (await dialog.showOpenDialog(parent, { title, filters, properties })).filePaths;
}

/** `host` is a function because the host is made from its shell. */
export const desktopShell = (windows: Windows, host: () => Host): Shell => ({
  kind: "desktop",
  secrets: keychainSecrets(app.getPath("userData")),
  chooseFiles: async (choice) => (windows.operator ? chooseFiles(windows.operator, choice) : []),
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
