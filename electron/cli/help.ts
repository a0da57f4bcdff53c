import { type Command, Help } from "commander";

const OWN_OPTIONS = "Options:";

/** A command's own options come before the groups that it shares with others. Commands inherit this when added. */
export const withOwnOptionsFirst = (program: Command): Command =>
  program.configureHelp({
    groupItems(all, visible, groupOf) {
      const groups = [...new Help().groupItems(all, visible, groupOf)];
      const own = groups.filter(([heading]) => heading === OWN_OPTIONS);
      return new Map(own.length > 0 ? [...own, ...groups.reverse()] : groups);
    },
  });

/** Puts the options that `add` adds under a heading of their own. */
export const underHeading = (heading: string, command: Command, add: (command: Command) => Command): Command =>
  add(command.optionsGroup(heading)).optionsGroup(OWN_OPTIONS);

export const EXAMPLES = `
Examples:
  circumplex live --source simulator --seconds 10
  circumplex info recording.edf
  circumplex rehearse pictures --out rehearsal.xdf
  circumplex evaluate rehearsal.xdf --method circumplex --target arousal --report report.html`;

export const STUDY_HELP = `
A study is a trials.csv or its folder, rated recordings, a BIDS folder, a
feature table, or DEAP, DREAMER, MAHNOB-HCI or OASIS as distributed. A
trials.csv has the columns file and subject, optionally trial, onset_s and
duration_s, and a column for each label.`;
