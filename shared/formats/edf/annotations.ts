import { decodeNarrow, encodeText } from "../text/encoding.ts";

// EDF+ keeps events in time-stamped annotation lists: onset [0x15 duration] 0x14 (text 0x14)… 0x00.
// https://www.edfplus.info/specs/edfplus.html, section 2.2

/** Marks samples that only fill a gap or the last record. MNE uses the same word. */
export const FILL_LABEL = "BAD_ACQ_SKIP";
/** Followed by a label, this marks the same for one signal alone. MNE reads `@@` as "of this channel". */
export const SIGNAL_FILL_PREFIX = "ACQ_SKIP@@";

/** A record's own time stamp takes no more than this in our files. */
export const STAMP_BYTE_COUNT = 20;

/** A list with no text gives its record's start time. */
type AnnotationList = { readonly onsetSec: number; readonly durationSec: number; readonly texts: string[] };

/** The lists of one record. One whose onset is no number is passed to `onDamage`. */
export function parseAnnotations(bytes: Uint8Array, onDamage: () => void): AnnotationList[] {
  const used = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  return decodeNarrow(used)
    .split("\0")
    .filter((list) => list.trim() !== "")
    .flatMap((list) => {
      const [times, ...texts] = list.split("\x14");
      const [onsetSec, durationSec = 0] = times.split("\x15").map(Number);
      if (times !== "" && texts.length > 0 && Number.isFinite(onsetSec + durationSec)) {
        return [{ onsetSec, durationSec: Math.max(0, durationSec), texts: texts.filter((text) => text !== "") }];
      }
      onDamage();
      return [];
    });
}

/** Never with an exponent, which strict readers reject. */
const seconds = (value: number): string => value.toFixed(7).replace(/\.?0+$/, "");

export function encodeAnnotation(onsetSec: number, durationSec: number, text: string): Uint8Array {
  const duration = durationSec > 0 ? `\x15${seconds(durationSec)}` : "";
  const onset = `${onsetSec < 0 ? "-" : "+"}${seconds(Math.abs(onsetSec))}`;
  return encodeText(`${onset}${duration}\x14${text.replace(/\p{Cc}/gu, " ")}\x14\0`);
}
