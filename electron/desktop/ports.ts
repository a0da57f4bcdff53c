import { type IpcMainEvent, type IpcMainInvokeEvent, ipcMain, type MessagePortMain, type WebContents } from "electron";
import type { Role } from "../../shared/contract/define.ts";
import type { Transport } from "../../shared/contract/messages.ts";
import type { Gateway } from "../host/shell.ts";
import { CONNECT_CHANNEL, GRANT_CHANNEL } from "./channels.ts";
import { APP_ADDRESS } from "./security.ts";

const portTransport = (port: MessagePortMain): Transport => ({
  send: (frame) => port.postMessage(frame),
  listen({ onFrame, onClose }) {
    port.on("message", ({ data }) => onFrame(data));
    port.once("close", onClose);
    port.start();
  },
  close: () => port.close(),
});

/** Connects our own windows' top frames to the host, each in the role that it was opened for. */
export function connectWindows(gateway: Gateway, roleOf: (contents: WebContents) => Role | undefined): void {
  const senderRole = ({ sender, senderFrame }: IpcMainEvent | IpcMainInvokeEvent): Role | undefined =>
    senderFrame === sender.mainFrame && senderFrame.url.startsWith(APP_ADDRESS) ? roleOf(sender) : undefined;

  ipcMain.on(CONNECT_CHANNEL, (event) => {
    const role = senderRole(event);
    if (role && event.ports[0]) gateway.connect(portTransport(event.ports[0]), role);
  });
  ipcMain.handle(GRANT_CHANNEL, (event, path: unknown) =>
    senderRole(event) === "operator" && typeof path === "string" && path !== "" ? gateway.grant(path) : null,
  );
}
