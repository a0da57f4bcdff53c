import { concatBytes } from "../../core/bytes.ts";
import { sum } from "../../core/numbers.ts";

const SYNC = 0xaa;
const EXTENDED = 0x55;
const PAYLOAD_LIMIT = 169;
/** Codes from here up are followed by their value's length; those below have one byte. */
const FIRST_SIZED_CODE = 0x80;

export type Row = { readonly code: number; readonly value: Uint8Array };

/** Finds ThinkGear packets (AA AA, length, payload, checksum) in a byte stream that may be split anywhere. */
export class ThinkGearParser {
  private remainder = new Uint8Array(0);

  /** The rows of each packet that the bytes complete. */
  push(read: Uint8Array): Row[][] {
    const bytes = concatBytes([this.remainder, read]);
    const packets: Row[][] = [];
    let at = 0;
    while (at + 3 < bytes.length) {
      const end = at + 3 + bytes[at + 2];
      const framed = bytes[at] === SYNC && bytes[at + 1] === SYNC && bytes[at + 2] <= PAYLOAD_LIMIT;
      if (framed && end >= bytes.length) break;
      // Nothing is escaped, so a false start may hide a true one: search on from the very next byte.
      const payload = framed ? bytes.subarray(at + 3, end) : undefined;
      if (payload && (~sum(payload) & 0xff) === bytes[end]) {
        packets.push(rowsOf(payload));
        at = end + 1;
      } else {
        at++;
      }
    }
    this.remainder = bytes.slice(at);
    return packets;
  }
}

/** Rows with extended codes are skipped, and a row that runs past the payload ends it. */
function rowsOf(payload: Uint8Array): Row[] {
  const rows: Row[] = [];
  for (let at = 0; at < payload.length; ) {
    const extended = payload[at] === EXTENDED;
    while (payload[at] === EXTENDED) at++;
    const code = payload[at++];
    const byteCount = code >= FIRST_SIZED_CODE ? payload[at++] : 1;
    if (!(at + byteCount <= payload.length)) break;
    if (!extended) rows.push({ code, value: payload.subarray(at, at + byteCount) });
    at += byteCount;
  }
  return rows;
}
