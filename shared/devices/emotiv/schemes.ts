import type { HeadsetInfo } from "./feature-report.ts";

export type Transform = (bytes: Uint8Array) => Uint8Array;

/** The platform's cryptography. */
export interface Crypto {
  /** AES in ECB mode without padding, with a key of 16 or 32 bytes. */
  aes(key: Uint8Array, direction: "encrypt" | "decrypt"): Transform;
  sha256(text: string): Uint8Array;
}

/** What keys are made from. `serial` is the receiver's, not the number printed on the headset. */
export type KeySource = { readonly serial: string; readonly headset?: HeadsetInfo };

/** `words` holds sixteen-bit values, with motion in packets of its own; `packed` holds fourteen-bit fields. */
export type Layout = "words" | "packed";

export type Model = "EPOC X" | "EPOC+" | "EPOC";

type Scheme = {
  readonly model: Model;
  /** The first is the one seen in captures. */
  readonly layouts: readonly Layout[];
  readonly xor: number;
  /** A to D are the serial's last four characters; the rest are bytes in hex. Absent where the key is a hash. */
  readonly pattern?: string;
};

export const SCHEMES = {
  "epocx-sha256": { model: "EPOC X", layouts: ["words", "packed"], xor: 0x14 },
  "epocx-serial": {
    model: "EPOC X",
    layouts: ["words", "packed"],
    xor: 0x55,
    pattern: "D C A A C D C A D A B C D C C B",
  },
  "epocplus-16": { model: "EPOC+", layouts: ["words"], xor: 0, pattern: "D C C B B B C A D A C C A A C D" },
  "epocplus-16-alt": { model: "EPOC+", layouts: ["words"], xor: 0, pattern: "C D C D B A B A A B A B D C D C" },
  "epocplus-14": { model: "EPOC+", layouts: ["packed"], xor: 0, pattern: "D 00 C 15 B 00 A 0C B 00 C 44 D 00 C 58" },
  "epoc-a": { model: "EPOC", layouts: ["packed"], xor: 0, pattern: "D 00 C 54 B 10 A 42 D 00 C 48 B 00 A 50" },
  "epoc-b": { model: "EPOC", layouts: ["packed"], xor: 0, pattern: "D 00 C 48 D 00 C 54 B 10 A 42 B 00 A 50" },
} as const satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof SCHEMES;

export const SCHEME_NAMES = Object.keys(SCHEMES) as SchemeName[];

/** Undefined when the source lacks what this scheme's key is made from. */
export function keyOf(name: SchemeName, { serial, headset }: KeySource, crypto: Crypto): Uint8Array | undefined {
  const { pattern }: Scheme = SCHEMES[name];
  if (!pattern) {
    if (!headset) return undefined;
    const { headsetId, firmware } = headset;
    return crypto.sha256(`Vohcha7e${headsetId.slice(0, 4)}Ut3phaej${headsetId.slice(4)}${firmware}`);
  }
  if (serial.length < 4) return undefined;
  return Uint8Array.from(pattern.split(" "), (part) =>
    part.length === 1 ? serial.charCodeAt(serial.length - 4 + "ABCD".indexOf(part)) : Number.parseInt(part, 16),
  );
}

/** Converts reports to plain packets, or back. On the wire, the XOR is the outer layer. */
export function reportCipher(
  name: SchemeName,
  source: KeySource,
  crypto: Crypto,
  direction: "encrypt" | "decrypt",
): Transform | undefined {
  const key = keyOf(name, source, crypto);
  if (!key) return undefined;
  const aes = crypto.aes(key, direction);
  const { xor } = SCHEMES[name];
  const mask: Transform = (bytes) => {
    const masked = new Uint8Array(bytes.length);
    for (let at = 0; at < bytes.length; at++) masked[at] = bytes[at] ^ xor;
    return masked;
  };
  return direction === "decrypt" ? (report) => aes(mask(report)) : (packet) => mask(aes(packet));
}
