import { type Packet, parsePacket } from "./packets.ts";
import {
  type Crypto,
  type KeySource,
  type Layout,
  reportCipher,
  SCHEME_NAMES,
  SCHEMES,
  type SchemeName,
} from "./schemes.ts";

export const PROOF_REPORT_COUNT = 32;
const PASSING_SCORE = 16;

/** A key and a packet layout with which to decode reports. */
export type Reader = {
  readonly scheme: SchemeName;
  readonly layout: Layout;
  read(report: Uint8Array): Packet | undefined;
};

export function candidateReaders(source: KeySource, crypto: Crypto): Reader[] {
  return SCHEME_NAMES.flatMap((scheme) => {
    const decrypt = reportCipher(scheme, source, crypto, "decrypt");
    if (!decrypt) return [];
    return SCHEMES[scheme].layouts.map((layout) => ({
      scheme,
      layout,
      read: (report: Uint8Array) => parsePacket(decrypt(report), layout),
    }));
  });
}

/** How many of the reports carry a counter that follows the one before it of the same type. */
export function counterScore(reader: Reader, reports: readonly Uint8Array[]): number {
  const previous: Partial<Record<Packet["type"], number>> = {};
  let score = 0;
  for (const report of reports) {
    const packet = reader.read(report);
    if (!packet) continue;
    const before = previous[packet.type];
    const wrapped = reader.layout === "words" && packet.counter === 0 && before !== undefined && before > 0;
    if (wrapped || packet.counter - 1 === before) score++;
    previous[packet.type] = packet.counter;
  }
  return score;
}

/**
 * The reader under which `PROOF_REPORT_COUNT` reports count up. A wrong key raises no error and gives even noise,
 * so this is the only proof there is: on real captures the right key scores 29 or more, and wrong ones 1 at most.
 */
export function proveKey(candidates: readonly Reader[], reports: readonly Uint8Array[]): Reader | undefined {
  // The word layout is tried first, as its counter also counts up when it is misread as packed.
  const passes = (reader: Reader): boolean => counterScore(reader, reports) >= PASSING_SCORE;
  return candidates.find(passes);
}
