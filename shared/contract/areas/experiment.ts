import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { Scale } from "../../core/ratings.ts";
import { GOALS, type Goal } from "../../protocols/feedback.ts";
import { labelName, mediaFile, PROTOCOL_LIMITS, type Stimulus } from "../../protocols/fields.ts";
import { type Language, languageCode } from "../../protocols/languages/language.ts";
import type { NeurofeedbackDisplay } from "../../protocols/neurofeedback.ts";
import type { RunResult } from "../../protocols/neurofeedback-runs.ts";
import type { TrialOutcome } from "../../protocols/progress.ts";
import type { PauseReason } from "../../protocols/runner.ts";
import { type Protocol, scaleSchema } from "../../protocols/schema.ts";
import type { Media, Screen, ScreenContent } from "../../protocols/screen.ts";
import type { Condition } from "../../protocols/sham.ts";
import type { SheetQuestionnaire } from "../../protocols/sheets/questionnaire-sheet.ts";
import type { SheetResult } from "../../protocols/sheets/sheet.ts";
import { responseSchema } from "../../protocols/steps/step-type.ts";
import type { StudyDesign } from "../../protocols/study-design.ts";
import { studyPlanSchema } from "../../protocols/study-plan.ts";
import type { NormAgreement, TrialSummary } from "../../protocols/summary.ts";
import { STAGES, type VisitRecord } from "../../protocols/visit.ts";
import type { GateState } from "../../quality/gate.ts";
import { command, PARTICIPANT, returns, topic } from "../define.ts";

export type ProtocolListing = { readonly id: string; readonly builtIn: boolean } & (
  | { readonly protocol: Protocol; readonly problem?: undefined }
  | { readonly protocol?: undefined; readonly problem: Problem }
);

/** The host has read each file. The window still has to check that the files in `media` decode. */
export type ProtocolMedia = {
  readonly media: readonly (Media & { readonly file: string })[];
  readonly faults: readonly { readonly file: string; readonly problem: string }[];
};

export type PictureSurvey = {
  readonly pictureCount: number;
  readonly normedCount: number;
  readonly norms?: { readonly name: string; readonly scale: Scale };
  readonly themes: readonly string[];
  readonly passedOver?: Problem;
};

export type UnfinishedVisit = {
  readonly study: string;
  readonly code: string;
  readonly number: number;
  readonly protocolName: string;
  readonly doneCount: number;
  readonly plannedCount: number;
};

/** The protocol, or one of the short routines around it. */
export type ActivityKind = "check" | "baseline" | "protocol" | "feeling" | "guess";

export type Activity = {
  readonly kind: ActivityKind;
  readonly pauseReason: PauseReason | null;
  readonly block: string;
  readonly trial?: number;
  readonly practice?: boolean;
  readonly leftSec: number;
  readonly totalSec: number;
};

export type TrialRow = {
  readonly trial: number;
  readonly stimulus: string;
  readonly practice: boolean;
  readonly pending: boolean;
  readonly outcome?: TrialOutcome;
  /** The participant once pressed the stop key during a trial of this stimulus. */
  readonly wasStoppedOn: boolean;
};

export type VisitState = Pick<
  VisitRecord,
  "stage" | "simulated" | "seed" | "checks" | "baseline" | "modelId" | "session"
> & {
  readonly study: string;
  readonly code: string;
  readonly number: number;
  readonly protocolName: string;
  readonly gate: GateState & { readonly passed: boolean };
  readonly activity: Activity | null;
  readonly trials: readonly TrialRow[];
  readonly protocolLeftSec: number;
  readonly protocolFinished: boolean;
  readonly summary: TrialSummary;
  /** What the participant sees. Null during blinded feedback, because it would reveal the condition. */
  readonly mirror: ScreenContent | null;
  readonly feedback: { readonly shownSec: number; readonly reliableSec: number; readonly stopped: boolean } | null;
  readonly feedbackGoal: Goal | null;
  /** Another visit of the study has blinded feedback, so this one is offered it too. */
  readonly isStudyBlinded: boolean;
  /** Null if the protocol has none. `lacksBaseline` names the indices that have no threshold yet. */
  readonly neurofeedback: {
    readonly runs: readonly RunResult[];
    readonly plannedCount: number;
    readonly lacksBaseline: readonly string[];
  } | null;
  /** `condition` is absent until it is unblinded. */
  readonly blinding: { readonly guess?: string; readonly condition?: Condition } | null;
};

export const presentationSchema = z.object({
  /** Null opens an ordinary window. */
  displayId: z.string().max(100).nullable().default(null),
  photodiode: z.boolean().default(false),
  /** How much later than its stamp a frame lights the screen, as a photodiode measured it. */
  displayOffsetMs: z.number().min(-100).max(500).default(0),
});

export type Presentation = z.output<typeof presentationSchema>;

export type PresentationState = Presentation & { readonly connectedCount: number };

/** What the participant's window says about a screen. The time is on the host's clock. */
export type ScreenReport = { readonly screenId: number; readonly timeSec: number };

const id = z.string().max(255);
const protocolId = z.object({ id });
const who = { study: z.string().max(255), code: z.string().max(255) };
const reason = z.string().trim().min(1).max(500);
const pictureSource = { folderId: id, normsId: id.optional(), normScale: scaleSchema.optional() };
const report = { screenId: z.int(), timeSec: z.number() };

export const experimentCommands = {
  "protocols.list": command(z.void(), returns<ProtocolListing[]>()),
  /** `files` and `protocol` are those of the editor, in place of the stored ones. */
  "protocols.media": command(z.object({ id, files: z.array(mediaFile).optional() }), returns<ProtocolMedia>()),
  "protocols.copy": command(z.object({ id, protocol: z.unknown().optional() }), returns<string>()),
  "protocols.import": command(z.object({ fileId: id }), returns<string>()),
  "protocols.save": command(z.object({ id, protocol: z.unknown() }), returns()),
  "protocols.delete": command(protocolId, returns()),
  "protocols.reveal": command(protocolId, returns()),
  "protocols.addFiles": command(
    z.object({ id, fileIds: z.array(id).max(PROTOCOL_LIMITS.trialCount) }),
    returns<ProtocolMedia["media"]>(),
  ),
  "protocols.loadTrials": command(
    z.object({ id, fileId: id, otherNames: z.array(labelName), keys: z.array(id).optional() }),
    returns<SheetResult<Stimulus[]>>(),
  ),
  "protocols.loadQuestionnaire": command(z.object({ fileId: id }), returns<SheetResult<SheetQuestionnaire>>()),
  "protocols.surveyPictures": command(z.object(pictureSource), returns<PictureSurvey>()),
  "protocols.fromPictures": command(
    z.object({
      ...pictureSource,
      name: z.string().max(120),
      count: z.int().min(1).max(PROTOCOL_LIMITS.trialCount),
      seed: z.int().min(0),
      excludedThemes: z.array(z.string()),
    }),
    returns<string>(),
  ),

  "plans.design": command(z.object({ study: who.study }), returns<StudyDesign>()),
  "plans.save": command(z.object({ study: who.study, plan: studyPlanSchema }), returns()),
  /** Allocates the participant for good, unless that has been done, and returns their protocol in the session. */
  "plans.allocate": command(z.object({ ...who, session: id }), returns<string>()),
  /** Without a code, it unblinds the whole study. */
  "plans.unblind": command(z.object({ ...who, code: who.code.min(1).optional(), reason }), returns()),

  "visit.unfinished": command(z.void(), returns<{ visits: UnfinishedVisit[]; problems: Problem[] }>()),
  "visit.begin": command(
    z.object({
      ...who,
      /** For a visit outside the study's plan. Without it, the plan gives the protocol. */
      protocolId: id.optional(),
      /** A session of the plan. By default the one that is due. */
      session: id.optional(),
      /** It is stored with the participant. By default the stored one, and else the plan's. */
      language: languageCode.optional(),
      /** By default one that the study, the code and the visit's number fix. */
      seed: z.int().min(0).optional(),
      /** Tags of content to leave out, stored with the participant. By default those already stored. */
      exclusions: z.array(z.string().max(120)).optional(),
      /** The lengths of the videos and sounds, by file. */
      mediaSec: z.record(z.string(), z.number().min(0)).default({}),
    }),
    returns(),
  ),
  "visit.reopen": command(z.object({ ...who, number: z.int() }), returns()),
  /** Finishes a visit without opening it, which is the only way if its protocol or a stimulus has gone. */
  "visit.close": command(z.object({ ...who, number: z.int() }), returns()),
  "visit.passGate": command(z.object({ overrideReason: reason.optional() }), returns()),
  "visit.goTo": command(z.enum(STAGES), returns()),
  "visit.runCheck": command(z.void(), returns()),
  "visit.runBaseline": command(z.object({ durationSec: z.number().min(1).max(600) }), returns()),
  "visit.runProtocol": command(z.void(), returns()),
  "visit.pause": command(z.void(), returns()),
  "visit.resume": command(z.void(), returns()),
  "visit.skip": command(z.void(), returns()),
  "visit.repeat": command(z.object({ trials: z.array(z.int()).max(PROTOCOL_LIMITS.trialCount) }), returns()),
  /** Leaves the activity. A protocol keeps its place. */
  "visit.endActivity": command(z.void(), returns()),
  "visit.norms": command(z.void(), returns<{ own: NormAgreement[]; study: NormAgreement[]; visitCount: number }>()),
  "visit.train": command(z.void(), returns()),
  "visit.startFeedback": command(
    z.object({ goal: z.enum(GOALS).nullable(), blinded: z.boolean(), asDemonstration: z.boolean() }),
    returns(),
  ),
  "visit.stopFeedback": command(z.void(), returns()),
  "visit.ask": command(z.enum(["feeling", "guess"]), returns()),
  "visit.unblind": command(z.object({ reason }), returns()),
  /** Ends the recording. A visit that is not `finished` is offered again. */
  "visit.leave": command(z.object({ finished: z.boolean() }), returns()),

  "presentation.displays": command(z.void(), returns<{ id: string; label: string; primary: boolean }[]>()),
  "presentation.set": command(presentationSchema, returns()),
  /** In a browser, returns the address to open. */
  "presentation.open": command(z.void(), returns<{ readonly address?: string }>()),
  "presentation.close": command(z.void(), returns()),

  "participant.onset": command(z.object({ ...report, uncertaintySec: z.number().min(0) }), returns(), PARTICIPANT),
  /** Resolves once the answer is on disk. */
  "participant.answer": command(z.object({ ...report, value: responseSchema }), returns(), PARTICIPANT),
  "participant.failure": command(z.object({ screenId: z.int() }), returns(), PARTICIPANT),
  /** Returns the id of the blank screen that follows. */
  "participant.stop": command(z.void(), returns<number>(), PARTICIPANT),
};

export const experimentTopics = {
  visit: topic<VisitState | null>(),
  presentation: topic<PresentationState>(),
  language: topic<Language>(PARTICIPANT),
  screen: topic<Screen>(PARTICIPANT),
  neurofeedback: topic<NeurofeedbackDisplay | null>(PARTICIPANT),
};
