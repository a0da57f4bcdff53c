import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { messageOf } from "../../../shared/core/errors.ts";
import type { SourceStatus } from "../../../shared/core/source.ts";
import type { Device } from "../../../shared/devices/listing.ts";
import type { MindWaveDecoder } from "../../../shared/devices/thinkgear/decoder.ts";
import { BAUD_RATES, type Pairing, SerialLink } from "../../../shared/devices/thinkgear/link.ts";
import { ThinkGearParser } from "../../../shared/devices/thinkgear/parser.ts";
import { rowReadings } from "../../../shared/devices/thinkgear/readings.ts";
import type { Feed } from "../feed.ts";
import { loadNative } from "../native.ts";
import { watch } from "../pause.ts";

/** A Bluetooth link can die without an error, and only opening the port again revives it. */
const DEAD_LINK_SEC = 5;
/** A port that has just been opened is given this much longer, to try each baud rate and wake a dongle. */
const GRACE_SEC = 5;

const loadSerialPort = (): Promise<typeof import("serialport").SerialPort> =>
  loadNative("serialport", "A MindWave on a serial port", async () => (await import("serialport")).SerialPort);

function whyNotOpened(path: string, error: unknown): SourceStatus {
  const message = messageOf(error);
  if (/no such file|file not found/i.test(message)) {
    const remedy = "Plug the dongle in, or pair the headset over Bluetooth. Circumplex connects by itself.";
    return {
      state: "no-receiver",
      problem: { code: "no-port", problem: `There is no serial port "${path}".`, remedy },
    };
  }
  if (/permission denied/i.test(message) && process.platform === "linux") {
    const remedy = "Join the dialout group by running this line in a terminal, then log out and in again.";
    const problem = { code: "no-permission", problem: `This user may not open "${path}".`, remedy };
    return { state: "no-permission", problem, detail: 'sudo usermod -aG dialout "$USER"' };
  }
  const remedy =
    "Check that it is the headset's port, and close other programs that use it, such as ThinkGear Connector.";
  return {
    state: "unavailable",
    problem: { code: "port-busy", problem: `"${path}" will not open (${message}).`, remedy },
  };
}

/** Returns when the port closes, fails to open, or the feed stops. */
export async function readSerialPort(
  path: string,
  pairing: Pairing,
  decoder: MindWaveDecoder,
  feed: Feed,
): Promise<void> {
  const SerialPort = await loadSerialPort();
  const port = new SerialPort({ path, baudRate: BAUD_RATES[0], autoOpen: false });
  try {
    await promisify(port.open.bind(port))();
  } catch (error) {
    feed.report(whyNotOpened(path, error));
    return;
  }
  const control = {
    // Some ports, such as Bluetooth's, have no baud rate to set and refuse.
    setBaudRate: (baudRate: number) => port.update({ baudRate }, () => {}),
    write: (bytes: Uint8Array) => port.write(bytes),
  };
  const link = new SerialLink(control, pairing, feed.nowSec());
  const parser = new ThinkGearParser();
  let heardSec = feed.nowSec() + GRACE_SEC;
  decoder.connect(feed.nowSec());
  port.on("data", (bytes: Uint8Array) => {
    heardSec = feed.nowSec();
    const packets = parser.push(bytes);
    const readings = packets.flat().flatMap(rowReadings);
    link.heard(packets.length, readings, heardSec);
    decoder.push(readings, heardSec);
  });
  const closed = new Promise((resolve) => port.on("close", resolve).on("error", resolve));
  await watch(feed.stop, closed, () => {
    const nowSec = feed.nowSec();
    link.tick(nowSec);
    decoder.tick(nowSec);
    // serialport reads a hung-up port for ever without reporting it.
    const dead = nowSec - heardSec > DEAD_LINK_SEC || (process.platform !== "win32" && !existsSync(path));
    if (dead && port.isOpen) port.close();
  });
  if (port.isOpen) await new Promise((resolve) => port.close(resolve));
}

/** A port does not show whether a MindWave is on it, so this lists every USB or Bluetooth serial port. */
export async function listSerialPorts(): Promise<Omit<Device, "kind">[]> {
  const ports = await (await loadSerialPort()).list().catch(() => []);
  return ports
    .filter(({ path }) => !/^\/dev\/ttyS\d+$|Bluetooth-Incoming|debug-console/.test(path))
    .map(({ path, manufacturer }) => ({
      source: `mindwave:${path}`,
      name: "Serial port",
      description: [path, manufacturer].filter(Boolean).join(", "),
    }));
}
