import { contextBridge, ipcRenderer, webUtils } from "electron";
import type { DesktopBridge } from "../../shared/contract/desktop-bridge.ts";
import { CONNECT_CHANNEL, GRANT_CHANNEL } from "./channels.ts";

// A port cannot cross the context bridge, so the page posts it to its own window.
window.addEventListener("message", ({ source, data, ports }) => {
  if (source === window && data === CONNECT_CHANNEL) ipcRenderer.postMessage(CONNECT_CHANNEL, null, [...ports]);
});

const bridge: DesktopBridge = {
  connectMessage: CONNECT_CHANNEL,
  // Only a file that the user dropped has a path, so a page cannot make one up.
  grant: (file) => ipcRenderer.invoke(GRANT_CHANNEL, webUtils.getPathForFile(file as File)),
};
contextBridge.exposeInMainWorld("circumplexDesktop", bridge);
