import type { Problem } from "../../core/errors.ts";
import type { SourceStatus } from "../../core/source.ts";

export const NO_RADIO: Problem = {
  code: "bluetooth-no-radio",
  problem: "This computer has no working Bluetooth adapter.",
  remedy: "Plug in a Bluetooth LE adapter. On Linux, also install BlueZ and start its service.",
};

export const RADIO_OFF: Problem = {
  code: "bluetooth-off",
  problem: "Bluetooth is switched off.",
  remedy: "Switch it on in the system's settings.",
};

export const NO_PERMISSION: Problem = {
  code: "bluetooth-no-permission",
  problem: "Circumplex is not allowed to use Bluetooth.",
  remedy:
    'On macOS or Windows, allow it in the system\'s privacy settings. On Linux, join the group "bluetooth" and log in again.',
};

export const notFound = (name: string): Problem => ({
  code: "bluetooth-not-found",
  problem: `The Bluetooth device "${name}" was not found.`,
  remedy: "Switch it on or put the strap on, and disconnect it from any phone, app or USB receiver.",
});

export const linkFailed = (reason: string): Problem => ({
  code: "bluetooth-link-failed",
  problem: `The Bluetooth connection failed (${reason}).`,
  remedy: "Bring the device nearer, and switch it off and on again.",
});

export const unsupported = (name: string | undefined): Problem => ({
  code: "bluetooth-unsupported",
  problem: `${name ? `"${name}"` : "This device"} sends nothing that Circumplex can decode.`,
  remedy: "Choose an EPOC X, a Muse, or a strap with the standard heart-rate service.",
});

export const silent = (name: string | undefined): SourceStatus => ({
  state: "signal-lost",
  problem: {
    code: "signal-lost",
    problem: `${name ? `"${name}"` : "The Bluetooth device"} is sending nothing.`,
    remedy: "Check that it is on, charged and near the computer. Circumplex reconnects by itself.",
  },
});
