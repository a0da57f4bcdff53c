import type { DesktopBridge } from "../../shared/contract/desktop-bridge.ts";
import type { Transport } from "../../shared/contract/messages.ts";

export const desktop = (globalThis as { circumplexDesktop?: DesktopBridge }).circumplexDesktop;

function portTransport(bridge: DesktopBridge): Transport {
  const { port1, port2 } = new MessageChannel();
  window.postMessage(bridge.connectMessage, location.origin, [port2]);
  return {
    send: (frame) => port1.postMessage(frame),
    listen({ onFrame, onClose }) {
      port1.onmessage = ({ data }) => onFrame(data);
      port1.addEventListener("close", onClose);
    },
    close: () => port1.close(),
  };
}

function socketTransport(): Promise<Transport> {
  const socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws"));
  socket.binaryType = "arraybuffer";
  const transport: Transport = {
    send: (frame) => socket.send(frame),
    listen({ onFrame, onClose }) {
      socket.onmessage = ({ data }) => onFrame(new Uint8Array(data));
      socket.onclose = onClose;
    },
    close: () => socket.close(),
  };
  return new Promise((resolve, reject) => {
    socket.onopen = () => resolve(transport);
    socket.onclose = () => reject(new Error("The host did not answer."));
  });
}

export const openTransport = async (): Promise<Transport> => (desktop ? portTransport(desktop) : socketTransport());
