import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { commaList } from "../../shared/core/option-fields.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { READ_UNITS } from "../../shared/core/recording.ts";
import { underHeading } from "./help.ts";

export type CommonOptions = {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly seed: number;
  readonly threads: number;
};

export type ReadFlags = {
  readonly rate?: number;
  readonly channels?: readonly string[];
  readonly stream?: string;
  readonly units?: ReadOptions["units"];
};

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (!Number.isFinite(value) || value <= 0) throw new InvalidArgumentError("It must be a number above 0.");
  return value;
}

export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

export { commaList };

/** A multiple of real time; `max` is infinite. */
export const speed = (text: string): number => (text === "max" ? Number.POSITIVE_INFINITY : positiveNumber(text));

/** Adds a command with the options that every command takes. */
export const addCommand = (program: Command, usage: string, description: string): Command =>
  underHeading("Options of every command:", program.command(usage).description(description), (command) =>
    command
      .option("--json", "print JSON and nothing else")
      .option("--force", "replace an existing output")
      .option("--seed <n>", "seed of all randomness", wholeNumber(0), 1)
      .option("--threads <n>", "number of worker threads", wholeNumber(1, 256), availableParallelism())
      .hook("preAction", async () => {
        if (command.opts().force)
          await (await import("./protect-inputs.ts")).protectInputsOf(command, readOptions(command.opts()));
      }),
  );

/** Adds the options that say what a file leaves out. */
export const withReadFlags = (command: Command): Command =>
  underHeading("What a file leaves out:", command, (grouped) =>
    grouped
      .option("--rate <hz>", "sample rate, for a file that states none", positiveNumber)
      .option("--channels <names>", 'channel names (A,B,… or "epoc"), for a file that has none', (text) =>
        text.toLowerCase() === "epoc" ? EPOC_CHANNELS : commaList(text),
      )
      .addOption(new Option("--units <unit>", "unit of the values, whatever the file states").choices(READ_UNITS))
      .option("--stream <name>", "the EEG stream to read, for an XDF file that has several"),
  );

export const readOptions = ({ rate, channels, units, stream }: ReadFlags): ReadOptions => ({
  rateHz: rate,
  channels,
  units,
  stream,
});
