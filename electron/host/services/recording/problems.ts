import { type Problem, UserError } from "../../../../shared/core/errors.ts";

export const SOURCE_CHANGED: Problem = {
  code: "source-changed",
  problem: "The source changed its rate or channels, so the recording goes on in a new file.",
  remedy: "All that came before is saved.",
};
export const SOURCE_ENDED: Problem = { ...SOURCE_CHANGED, problem: "The source ended, and the recording with it." };

export const consentRevoked = (code: string): Problem => ({
  code: "consent-revoked",
  problem: `${code} no longer consents to being recorded, so their recording has ended.`,
  remedy: "What came before is kept. Delete it or withdraw them in the Library, if they ask.",
});

export const rescued = (path: string): Problem => ({
  code: "recording-rescued",
  problem: `A recording's disk had failed when Circumplex quit, so it was saved as "${path}".`,
  remedy: "Check it in the Library, and import that file if the recording is missing or short.",
});

export const fastReplay = (): UserError =>
  new UserError("fast-replay", {
    problem: "A fast replay cannot be recorded, since markers would not fall on its samples.",
    remedy: "Replay the file at 1×, or import it in the Library.",
  });

export const alreadyRecording = (): UserError =>
  new UserError("already-recording", { problem: "A recording is running.", remedy: "Stop it first." });
