import { createCipheriv, createDecipheriv, createHash } from "node:crypto";
import type { Crypto } from "../../shared/devices/emotiv/schemes.ts";

export const nodeCrypto: Crypto = {
  aes(key, direction) {
    const create = direction === "encrypt" ? createCipheriv : createDecipheriv;
    const cipher = create(`aes-${key.length * 8}-ecb`, key, null).setAutoPadding(false);
    return (bytes) => cipher.update(bytes);
  },
  sha256: (text) => createHash("sha256").update(text).digest(),
};
