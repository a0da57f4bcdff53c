import { viewOf } from "../../core/bytes.ts";
import type { Row } from "./parser.ts";

export type DongleState = "connected" | "not-found" | "disconnected" | "refused" | "standby" | "scanning";

export type Reading =
  | { readonly kind: "raw"; readonly count: number }
  /** 0 is a good signal, and 200 is no skin contact. */
  | { readonly kind: "poor-signal"; readonly level: number }
  /** The chip's band powers, which come after every 512 samples. */
  | { readonly kind: "summary" }
  | { readonly kind: "dongle"; readonly state: DongleState; readonly headsetId?: readonly number[] };

const CODES = { poorSignal: 0x02, raw: 0x80, bandPowers: 0x83, dongleIdle: 0xd4 };
const DONGLE_STATES = new Map<number, DongleState>([
  [0xd0, "connected"],
  [0xd1, "not-found"],
  [0xd2, "disconnected"],
  [0xd3, "refused"],
]);

/** Empty for a row that is unknown, of no use here, or of the wrong length. */
export function rowReadings({ code, value }: Row): Reading[] {
  if (code === CODES.raw) return value.length === 2 ? [{ kind: "raw", count: viewOf(value).getInt16(0) }] : [];
  if (code === CODES.poorSignal) return [{ kind: "poor-signal", level: value[0] }];
  if (code === CODES.bandPowers) return [{ kind: "summary" }];
  if (code === CODES.dongleIdle) return [{ kind: "dongle", state: value[0] === 1 ? "scanning" : "standby" }];
  const state = DONGLE_STATES.get(code);
  if (state === "connected" && value.length === 2) return [{ kind: "dongle", state, headsetId: [...value] }];
  return state ? [{ kind: "dongle", state }] : [];
}

/** The longest true message is about 300 characters. */
const LINE_LIMIT = 4096;

/** Reads the ThinkGear Connector's JSON lines, skipping the binary data that may come before them. */
export class ConnectorParser {
  private remainder = "";

  push(text: string): Reading[] {
    const lines = (this.remainder + text).split(/[\r\n]/);
    this.remainder = (lines.pop() ?? "").slice(-LINE_LIMIT);
    return lines.flatMap(lineReadings);
  }
}

function lineReadings(line: string): Reading[] {
  if (!line.startsWith("{") || line.length > LINE_LIMIT) return [];
  let message: Record<string, unknown>;
  try {
    message = JSON.parse(line);
  } catch {
    return [];
  }
  const { rawEeg: count, poorSignalLevel: level, eegPower } = message;
  const readings: Reading[] = [];
  if (typeof count === "number" && Math.abs(count) <= 2 ** 15) readings.push({ kind: "raw", count });
  if (typeof level === "number") readings.push({ kind: "poor-signal", level });
  if (eegPower) readings.push({ kind: "summary" });
  return readings;
}
