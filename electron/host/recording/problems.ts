import type { Problem } from "../../../shared/core/errors.ts";

export const NO_SIGNAL: Problem = {
  code: "no-signal",
  problem: "There is no signal to record.",
  remedy: "Connect a source on the Live screen.",
};

export const SOURCE_CHANGED: Problem = {
  code: "source-changed",
  problem: "The source changed its rate or channels, so the recording goes on in a new file.",
  remedy: "Everything up to that point is saved.",
};
export const SOURCE_ENDED: Problem = { ...SOURCE_CHANGED, problem: "The source ended, so the recording has stopped." };

export const CONSENT_REVOKED = "consent-revoked";
export const consentRevoked = (code: string): Problem => ({
  code: CONSENT_REVOKED,
  problem: `${code} no longer consents to being recorded, so their recording has ended.`,
  remedy: "What came before is kept. Delete it or withdraw them in the Library, if they ask.",
});

export const rescued = (path: string): Problem => ({
  code: "recording-rescued",
  problem: `A recording's disk had failed, so the recording was moved to "${path}".`,
  remedy: "Check it in the Library, and import that file if the recording is missing or short.",
});

export const notLinked = (path: string, isInParts: boolean): Problem => ({
  code: "recording-moved",
  problem: `The recording ${isInParts ? "goes on" : "is"} in "${path}". It could not be added to the Library.`,
  remedy: "Import it when the library's disk is back.",
});

export const signalDropped = (droppedSec: number): Problem => ({
  code: "signal-dropped",
  problem: `${Math.round(droppedSec)} s of signal could not be saved while the disk failed.`,
  remedy: "The recording shows a gap there.",
});

export const nowhereToSave = ({ code, problem }: Problem): Problem => ({
  code,
  problem: `${problem} No other folder could take the rest.`,
  remedy: "The file holds the signal up to the failure. Free some space before you record again.",
});

export const lostAtEnd = (silentSec: number): Problem => ({
  code: "signal-lost-at-end",
  problem: `No signal came in the last ${Math.round(silentSec)} s of the recording.`,
  remedy: "The recording shows a gap there. What came before can be used.",
});

export const NOTHING_RECORDED: Problem = {
  code: "no-signal",
  problem: "Nothing was recorded, because the source sent no signal.",
  remedy: "Check the headset, and record again.",
};
