import type { Problem } from "../core/errors.ts";

export type DeviceKind = "epoc" | "mindwave" | "lsl" | "simulator";

/** Something that is there to be opened. */
export type Device = {
  readonly kind: DeviceKind;
  /** What to pass as `--source`. */
  readonly source: string;
  readonly name: string;
  readonly description: string;
  /** Why it will not open as things stand. */
  readonly problem?: Problem;
  /** Text that mends the problem, to copy as it stands. */
  readonly detail?: string;
};

export type DeviceList = {
  readonly devices: readonly Device[];
  /** Kinds that could not be searched for, as when a native library is missing. */
  readonly unavailable: readonly (Problem & { readonly kind: DeviceKind })[];
};
