import { readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { safeStorage } from "electron";
import { memorySecrets, type SecretStore } from "../host/shell.ts";
import { writeAtomically } from "../platform/files.ts";

/** Without a keyring, Linux falls back to a fixed password, which protects nothing. */
const hasKeychain = (): boolean =>
  safeStorage.isEncryptionAvailable() &&
  (process.platform !== "linux" || safeStorage.getSelectedStorageBackend() !== "basic_text");

/** Stores each secret in a file, encrypted by the system's keychain. The keychain is first opened when a secret is used. */
export function keychainSecrets(folder: string): SecretStore {
  const memory = memorySecrets();
  const pathOf = (name: string): string => join(folder, `${name}.secret`);
  return {
    get persistent() {
      return hasKeychain();
    },
    get(name) {
      try {
        return memory.get(name) ?? safeStorage.decryptString(readFileSync(pathOf(name)));
      } catch {
        // Never stored, or stored under another login: the operator enters it again.
        return undefined;
      }
    },
    async set(name, secret) {
      await memory.set(name, secret);
      if (secret !== undefined && hasKeychain()) await writeAtomically(pathOf(name), safeStorage.encryptString(secret));
      else await rm(pathOf(name), { force: true });
    },
  };
}
