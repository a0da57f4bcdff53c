import { UserError } from "../../../shared/core/errors.ts";
import type { Source } from "../../../shared/core/source.ts";
import { MindWaveDecoder } from "../../../shared/devices/thinkgear/decoder.ts";
import { type Feed, feedSource } from "../feed.ts";
import { pause } from "../pause.ts";
import type { SourceType } from "../source-type.ts";
import { CONNECTOR_PORT, readConnector } from "./connector.ts";
import { listSerialPorts, readSerialPort } from "./serial.ts";

const RETRY_SEC = 0.5;
const HIGHEST_PORT = 65535;

export const mindWave: SourceType = {
  name: "mindwave",
  label: "MindWave",
  title: "NeuroSky MindWave",
  description: "One forehead electrode, by its dongle, Bluetooth or ThinkGear Connector.",
  argument: { name: "PORT", label: "Port", isRequired: true },
  deviceNoun: "serial port",
  searchHint: "Plug the dongle in, or pair the headset over Bluetooth.",
  create: mindWaveSource,
  list: listSerialPorts,
};

/** `port` is a serial port, or `connector` (or `connector:TCP-PORT`) for NeuroSky's ThinkGear Connector. */
function mindWaveSource(port: string | undefined): Source {
  const [isConnector, tcpPort = CONNECTOR_PORT] = port?.match(/^connector(?::(.*))?$/) ?? [];
  if (!port || !/^[1-9]\d*$/.test(String(tcpPort)) || Number(tcpPort) > HIGHEST_PORT) {
    throw new UserError("no-port", {
      problem: "A MindWave needs its port.",
      remedy:
        "Give one such as mindwave:/dev/ttyUSB0, mindwave:COM3 or mindwave:connector; `circumplex devices` lists them.",
    });
  }
  const drive = async (feed: Feed): Promise<void> => {
    const decoder = new MindWaveDecoder(feed);
    const pairing = {};
    feed.onSleep = (durationSec) => decoder.slept(durationSec);
    while (!feed.stop.aborted) {
      await (isConnector
        ? readConnector(Number(tcpPort), decoder, feed)
        : readSerialPort(port, pairing, decoder, feed));
      decoder.flush();
      await pause(RETRY_SEC, feed.stop);
    }
  };
  return feedSource(drive);
}
