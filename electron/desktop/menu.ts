import { join } from "node:path";
import { app, clipboard, Menu, type MenuItemConstructorOptions, shell } from "electron";
import { SCREEN_NAMES, SCREEN_TITLES } from "../../shared/contract/screens.ts";
import { diagnostics } from "../host/diagnostics.ts";
import type { Host } from "../host/host.ts";
import { appVersion } from "../platform/paths.ts";
import { chooseAndOpenRecording } from "./open-files.ts";

const SEPARATOR: MenuItemConstructorOptions = { type: "separator" };

export function installMenu(host: Host): void {
  const isMac = process.platform === "darwin";
  const { context } = host;
  app.setAboutPanelOptions({
    applicationName: "Circumplex",
    applicationVersion: appVersion(),
    copyright: "For research only. MIT licence.",
  });
  const screens = SCREEN_NAMES.map((screen, index) => ({
    label: SCREEN_TITLES[screen],
    accelerator: `CmdOrCtrl+${index + 1}`,
    click: () => host.navigate({ screen }),
  }));
  const template: MenuItemConstructorOptions[] = [
    ...(isMac ? [{ role: "appMenu" as const }] : []),
    {
      label: "&File",
      submenu: [
        { label: "Open recording…", accelerator: "CmdOrCtrl+O", click: () => void chooseAndOpenRecording(host) },
        SEPARATOR,
        { role: isMac ? "close" : "quit" },
      ],
    },
    { role: "editMenu" },
    {
      label: "&View",
      submenu: [
        ...screens,
        SEPARATOR,
        { role: "resetZoom" },
        { role: "zoomIn" },
        { role: "zoomOut" },
        { role: "togglefullscreen" },
      ],
    },
    {
      role: "help",
      submenu: [
        { label: "Copy diagnostics", click: () => void clipboard.writeText(diagnostics(context)) },
        { label: "Show log file", click: () => shell.showItemInFolder(join(context.homeFolder, "circumplex.log")) },
        SEPARATOR,
        { role: "about" },
      ],
    },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
