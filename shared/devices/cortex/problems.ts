import type { Problem } from "../../core/errors.ts";

/** `retry`: the cause may pass. `stop`: trying again would only use up the licence's activations, or the user's time. */
export type ErrorAction = "retry" | "stop";

type Entry = readonly [codes: readonly number[], action: ErrorAction, problem: string, remedy: string];

const NEEDS_LICENCE =
  "Raw EEG through Cortex needs a paid licence with the EEG scope; a student licence is not enough.";
const RECONNECTS = "Circumplex reconnects by itself.";
const MOVE_NEARER = "Switch the headset on, and move the receiver nearer to it.";

const ERRORS: readonly Entry[] = [
  [[-32700, -32600, -32601, -32602], "stop", "Cortex did not understand a request.", "Update EMOTIV Launcher."],
  [[-32603], "retry", "Cortex met a fault of its own.", "If this goes on, restart EMOTIV Launcher."],
  [[-32000, -32003], "retry", "Cortex cannot reach Emotiv's servers.", "Check this computer's internet connection."],
  [[-32001], "retry", "No headset is connected to Cortex.", MOVE_NEARER],
  [[-32004, -32152], "retry", "The headset is not ready, or its radio link is weak.", MOVE_NEARER],
  [[-32002, -32232], "stop", "This Emotiv account has no licence for raw EEG.", NEEDS_LICENCE],
  [[-32027], "stop", "The Emotiv licence does not cover this application.", NEEDS_LICENCE],
  [[-32016], "stop", "Cortex will not send EEG for this headset.", NEEDS_LICENCE],
  [[-32012], "stop", "Cortex did not activate the session, so it sends no EEG.", NEEDS_LICENCE],
  [
    [-32005],
    "retry",
    "Cortex already has a session with this headset.",
    "Close other programs that use the same client ID.",
  ],
  [[-32014, -32015], "retry", "The Cortex authorisation has expired.", "Circumplex renews it by itself."],
  [
    [-32034, -32130, -32135, -32170],
    "retry",
    "Cortex asks for a new authorisation.",
    "Circumplex renews it by itself. If this goes on, log in to EMOTIV Launcher again.",
  ],
  [[-32007], "retry", "Cortex no longer has the session.", RECONNECTS],
  [[-32019], "stop", "The Emotiv licence has no session activations left.", "Add some in your Emotiv account."],
  [[-32021], "stop", "Cortex does not know this client ID and secret.", "Copy both again from your Emotiv account."],
  [[-32024], "stop", "The Emotiv licence has expired.", "Renew it in your Emotiv account."],
  [[-32033], "retry", "Nobody is logged in to EMOTIV Launcher.", "Log in there."],
  [[-32102], "retry", "Circumplex has not been approved in EMOTIV Launcher.", "Approve it there."],
  [
    [-32142],
    "stop",
    "The client ID belongs to another Emotiv account.",
    "Log in to EMOTIV Launcher as its owner, or register your own.",
  ],
];

export const CORTEX_ERRORS = {
  notLoggedIn: -32033,
  notApproved: -32102,
  noActivations: -32019,
  noHeadset: -32001,
  noStream: -32016,
};

/** Emotiv's list is incomplete, so Cortex's own words are always given too. */
export function cortexError(code: number, message: string): Problem & { readonly action: ErrorAction } {
  const [, action, problem, remedy] = ERRORS.find(([codes]) => codes.includes(code)) ?? [
    [],
    "stop",
    "Cortex refused a request.",
    "Look the code up in Emotiv's Cortex documentation.",
  ];
  const quoted = message ? ` Cortex says: "${message}" (${code}).` : "";
  return { code: `cortex${code}`, problem: problem + quoted, remedy, action };
}

type Warning = readonly [codes: readonly number[], endsSession: boolean, problem: string, remedy: string];

// The others (2, 9, 17, 18, 30, 104, 110, 142) report progress, which polling also detects.
const WARNINGS: readonly Warning[] = [
  [[0], true, "Cortex stopped sending, most likely because it lost the headset.", `${MOVE_NEARER} ${RECONNECTS}`],
  [[1], true, "Cortex closed the session.", RECONNECTS],
  [[3], true, "The user logged out of EMOTIV Launcher.", "Log in there again."],
  [[10], true, "Access was refused in EMOTIV Launcher.", "Approve Circumplex there."],
  [[103], true, "The headset has stopped sending to Cortex.", `${MOVE_NEARER} ${RECONNECTS}`],
  [[100, 101], false, "Cortex could not connect to the headset.", MOVE_NEARER],
  [[102], false, "Connecting to the headset took too long.", MOVE_NEARER],
  [[19], false, "Cortex reports that disk space is low.", "Free some space."],
  [[20], false, "Cortex reports that the disk is almost full.", "Free some space now."],
  [[111], false, "Cortex could not change the headset's settings.", "Change them in EMOTIV Launcher, over the cable."],
  [[112, 113], false, "The headset's settings do not suit Bluetooth.", "Use the USB receiver, or lower the rates."],
];

/** Undefined for a warning that needs nothing from the operator. */
export function cortexWarning(code: number): (Problem & { readonly endsSession: boolean }) | undefined {
  const found = WARNINGS.find(([codes]) => codes.includes(code));
  return found && { code: `cortex-warning-${code}`, endsSession: found[1], problem: found[2], remedy: found[3] };
}
