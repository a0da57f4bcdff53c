// A capture has a line for each notification: an ISO time, a characteristic and the bytes in hex, separated by tabs.
import { indices } from "../../core/numbers.ts";
import { type Notification, toUuid } from "./profile.ts";

const LINE =
  /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)?\s+((?:0x)?[\da-f-]{4,36})(?:\s+([\da-f]+))?$/i;

/** Its time is in seconds since 1970. Undefined for a line of any other form. */
export function parseCaptureLine(line: string): Notification | undefined {
  const [, time, fraction = "0", zone = "Z", characteristic, hex = ""] = line.trim().match(LINE) ?? [];
  const arrivalSec = Date.parse(time + zone) / 1000 + Number(fraction);
  if (Number.isNaN(arrivalSec) || hex.length % 2 !== 0) return undefined;
  const bytes = Uint8Array.from(indices(hex.length / 2), (at) => Number.parseInt(hex.slice(2 * at, 2 * at + 2), 16));
  return { characteristic: toUuid(characteristic), bytes, arrivalSec };
}
