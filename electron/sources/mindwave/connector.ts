import { once } from "node:events";
import { connect } from "node:net";
import type { SourceStatus } from "../../../shared/core/source.ts";
import type { MindWaveDecoder } from "../../../shared/devices/thinkgear/decoder.ts";
import { ConnectorParser } from "../../../shared/devices/thinkgear/readings.ts";
import type { Feed } from "../feed.ts";
import { watch } from "../pause.ts";

export const CONNECTOR_PORT = 13854;

const notRunning = (port: number): SourceStatus => ({
  state: "unavailable",
  problem: {
    code: "no-connector",
    problem: `ThinkGear Connector is not answering on port ${port} of this computer.`,
    remedy: "Start it; Circumplex connects by itself. Or choose the headset's serial port instead.",
  },
});

/** Returns when the socket closes, fails to open, or the feed stops. */
export async function readConnector(port: number, decoder: MindWaveDecoder, feed: Feed): Promise<void> {
  const socket = connect({ host: "127.0.0.1", port }).setEncoding("latin1");
  const closed = new Promise((resolve) => socket.on("close", resolve).on("error", resolve));
  try {
    await once(socket, "connect", { signal: feed.stop });
  } catch {
    socket.destroy();
    feed.report(notRunning(port));
    return;
  }
  const parser = new ConnectorParser();
  decoder.connect(feed.nowSec());
  socket.on("data", (text: string) => decoder.push(parser.push(text), feed.nowSec()));
  socket.write(JSON.stringify({ enableRawOutput: true, format: "Json" }));
  await watch(feed.stop, closed, () => decoder.tick(feed.nowSec()));
  socket.destroy();
}
