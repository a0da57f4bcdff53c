// The one table of everything a window may ask of the host, and be told by it.
import type { z } from "zod";
import { analysisCommands, analysisTopics } from "./areas/analysis.ts";
import { appCommands, appTopics } from "./areas/app.ts";
import { cleaningCommands, cleaningTopics } from "./areas/cleaning.ts";
import { experimentCommands, experimentTopics } from "./areas/experiment.ts";
import { filesCommands } from "./areas/files.ts";
import { hardwareCommands, hardwareTopics } from "./areas/hardware.ts";
import { integrationsCommands, integrationsTopics } from "./areas/integrations.ts";
import { libraryCommands, libraryTopics } from "./areas/library.ts";
import { liveCommands, liveTopics } from "./areas/live.ts";
import { recordingCommands, recordingTopics } from "./areas/recording.ts";
import { resultsCommands, resultsTopics } from "./areas/results.ts";
import { reviewCommands, reviewTopics } from "./areas/review.ts";
import { sourcesCommands, sourcesTopics } from "./areas/sources.ts";
import type { ResultOf, ValueOf } from "./define.ts";

export const commands = {
  ...appCommands,
  ...filesCommands,
  ...liveCommands,
  ...sourcesCommands,
  ...hardwareCommands,
  ...integrationsCommands,
  ...recordingCommands,
  ...libraryCommands,
  ...reviewCommands,
  ...cleaningCommands,
  ...analysisCommands,
  ...resultsCommands,
  ...experimentCommands,
};

export const topics = {
  ...appTopics,
  ...liveTopics,
  ...sourcesTopics,
  ...hardwareTopics,
  ...integrationsTopics,
  ...recordingTopics,
  ...libraryTopics,
  ...reviewTopics,
  ...cleaningTopics,
  ...analysisTopics,
  ...resultsTopics,
  ...experimentTopics,
};

export type CommandName = keyof typeof commands;
export type CommandInput<Name extends CommandName> = z.input<(typeof commands)[Name]["input"]>;
export type CommandResult<Name extends CommandName> = ResultOf<(typeof commands)[Name]>;

export type TopicName = keyof typeof topics;
export type TopicValue<Name extends TopicName> = ValueOf<(typeof topics)[Name]>;
export type TopicValues = { readonly [Name in TopicName]?: TopicValue<Name> };
