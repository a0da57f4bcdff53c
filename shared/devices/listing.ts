import type { Problem } from "../core/errors.ts";

/** What a kind of source says about itself. */
export type SourceDescription = {
  /** The start of `--source name` or `--source name:argument`. */
  readonly name: string;
  /** What the status bar calls the source. */
  readonly label: string;
  /** The heading of its card in the source chooser, if that is not the label. */
  readonly title?: string;
  readonly description: string;
  /** What may follow the colon. Its `name`, such as PORT, is shown in `--help`. A window gives a file's identifier. */
  readonly argument?: {
    readonly name: string;
    readonly label: string;
    readonly isRequired?: boolean;
    readonly isFile?: boolean;
  };
  /** Its card is in the chooser's first row. */
  readonly isMain?: boolean;
  /** What a search finds, if "device" is not the word. */
  readonly deviceNoun?: string;
  /** What to do when a search finds nothing. */
  readonly searchHint?: string;
};

/** A headset, port or stream that a search found. */
export type Device = {
  /** The name of its kind of source. */
  readonly kind: string;
  /** What to pass as `--source`. */
  readonly source: string;
  readonly name: string;
  readonly description: string;
  /** Why the device cannot be opened at present. */
  readonly problem?: Problem;
  /** Text to copy in order to fix the problem, such as a udev rule. */
  readonly detail?: string;
};

export type DeviceList = {
  readonly devices: readonly Device[];
  /** Kinds that could not be searched for, as when a native library is missing. */
  readonly unavailable: readonly (Problem & { readonly kind: string })[];
};
