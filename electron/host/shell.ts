import type { FileChoice, FileHandle } from "../../shared/contract/areas/files.ts";
import type { Role } from "../../shared/contract/define.ts";
import type { Transport } from "../../shared/contract/messages.ts";

export type Display = { readonly id: string; readonly label: string; readonly primary: boolean };

/** Secrets never reach a window, a log or a recording. */
export interface SecretStore {
  /** False where the system has no keychain, so that a secret lasts only until the app quits. */
  readonly persistent: boolean;
  get(name: string): string | undefined;
  set(name: string, secret: string | undefined): Promise<void>;
}

/** The way into the host, for a shell's windows and sockets. */
export interface Gateway {
  connect(transport: Transport, role: Role): void;
  /** The file behind a media address. */
  mediaPath(id: string): string | undefined;
  /** An identifier for a file that the operator dropped on a window. */
  grant(path: string): FileHandle;
}

export type MonitorServer = { readonly addresses: readonly string[]; close(): Promise<void> };

/** What the host needs from the desktop app or the browser server around it. */
export interface Shell {
  readonly kind: "desktop" | "browser";
  readonly secrets: SecretStore;
  /** The system's file dialog. Empty if it was cancelled, or in a browser. */
  chooseFiles(choice: FileChoice): Promise<string[]>;
  /** Keeps the computer and its displays awake until the returned function is called. */
  keepAwake(): () => void;
  /** Empty in a browser. */
  displays(): Display[];
  /** Full screen on a display, else in a window. A browser cannot be told to, and gets the address to open. */
  openParticipantWindow(displayId?: string): { readonly address?: string };
  closeParticipantWindow(): void;
  /** Shows a file in the system's file manager. Does nothing in a browser. */
  reveal(path: string): void;
  serveMonitor(options: { readonly otherMachines: boolean }): Promise<MonitorServer>;
}

export function memorySecrets(): SecretStore {
  const secrets = new Map<string, string | undefined>();
  return {
    persistent: false,
    get: (name) => secrets.get(name),
    set: async (name, secret) => void secrets.set(name, secret),
  };
}
