import type { WebSocket } from "ws";
import type { Transport } from "../../shared/contract/messages.ts";

/** Updates wait for acknowledgement, so only a client that never reads its replies gets this far. It is disconnected. */
const MAX_UNSENT_BYTES = 64 * 2 ** 20;

export function socketTransport(socket: WebSocket): Transport {
  // A broken socket closes next, and that is handled.
  socket.on("error", () => {});
  return {
    send: (frame) => (socket.bufferedAmount > MAX_UNSENT_BYTES ? socket.terminate() : socket.send(frame)),
    listen({ onFrame, onClose }) {
      socket.on("message", (data) => onFrame(data as Buffer));
      socket.once("close", onClose);
    },
    close: () => socket.close(),
  };
}
