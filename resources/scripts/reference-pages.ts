// The pages under docs/reference, made from the program's own commands and registries.
import type { Command, Option } from "commander";
import { createProgram } from "../../electron/cli/program.ts";
import { FORMATS } from "../../shared/formats/index.ts";

const NOTICE = "<!-- Made by `npm run docs` from the program. Change the program's text, not this page. -->";
const OWN_OPTIONS = "Options:";

/** Help texts are plain, so whatever Markdown would take for markup is escaped. */
const plain = (text: string): string => text.replace(/[|<*_\\]/g, "\\$&").replace(/\s+/g, " ");
const code = (text: string): string => `\`${text.replaceAll("|", "\\|")}\``;
const anchorOf = (title: string): string =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

const table = (header: readonly string[], rows: readonly (readonly string[])[]): string =>
  [
    `| ${header.join(" | ")} |`,
    `|${"---|".repeat(header.length)}`,
    ...rows.map((row) => `| ${row.join(" | ")} |`),
  ].join("\n");

function optionTable(command: Command, options: readonly Option[]): string {
  // The default number of threads is that of the computer at hand.
  const meaning = (option: Option): string =>
    option.long === "--threads"
      ? `${option.description} (default: all cores)`
      : command.createHelp().optionDescription(option);
  return table(
    ["Option", "Meaning"],
    options.map((option) => [
      code(option.flags),
      plain(meaning(option)) + (option.mandatory && !option.description.includes("(required") ? " (required)" : ""),
    ]),
  );
}

/** A command's options under each of its help's headings. */
function groupsOf(command: Command): { title: string; text: string }[] {
  const options = command.options.filter(({ hidden }) => !hidden);
  const headingOf = (option: Option): string => option.helpGroupHeading ?? OWN_OPTIONS;
  return [...new Set(options.map(headingOf))].map((heading) => ({
    title: heading.replace(/:$/, ""),
    text: optionTable(
      command,
      options.filter((option) => headingOf(option) === heading),
    ),
  }));
}

async function commandsPage(): Promise<string[]> {
  const names = (await createProgram([])).commands.map((command) => command.name());
  const { commands } = await createProgram(names);
  const groups = commands.flatMap(groupsOf);
  // A group that several commands have, word for word, is printed once.
  const shared = new Map<string, string>();
  for (const { title, text } of groups) {
    const isRepeated = groups.filter((other) => other.title === title && other.text === text).length > 1;
    if (isRepeated && `${title}:` !== OWN_OPTIONS && !shared.has(title)) shared.set(title, text);
  }
  function section(command: Command): string[] {
    const operands = command.usage().replaceAll("[options] ", "").replace("[options]", "").replace(/\n\s+/g, "\n");
    const all = groupsOf(command);
    const isShared = ({ title, text }: (typeof all)[number]): boolean => shared.get(title) === text;
    const links = all.filter(isShared).map(({ title }) => `[${title}](#${anchorOf(title)})`);
    return [
      `## ${command.name()}`,
      ["```sh", `circumplex ${command.name()} ${operands}`.trim(), "```"].join("\n"),
      `${plain(command.description())}.`,
      ...all
        .filter((group) => !isShared(group))
        .flatMap(({ title, text }) => (`${title}:` === OWN_OPTIONS ? [text] : [`${title}:`, text])),
      `Shared options: ${links.join(" · ")}.`,
    ];
  }
  return [
    "# Command reference",
    "[Command line](../command-line.md) gives the conventions, and the shape of the JSON and CSV output.",
    table(
      ["Command", "Does"],
      commands.map((command) => [`[${code(command.name())}](#${command.name()})`, plain(command.description())]),
    ),
    ...commands.flatMap(section),
    "## Shared options",
    ...[...shared].flatMap(([title, text]) => [`### ${title}`, text]),
  ];
}

const formatsPage = (): string[] => [
  "# Format reference",
  "Circumplex reads each of these formats of recording. [Files in and out](../formats.md) explains how, and lists the makers' tables and public data sets.",
  table(
    ["Format", "File endings", "May be gzipped", "When written"],
    FORMATS.map(({ label, endings, genericEndings = [], partEndings = [], isText, writer }) => [
      label,
      [...new Set([...endings, ...partEndings, ...genericEndings])].map((ending) => code(`.${ending}`)).join(", ") ||
        "Recognised by its content",
      isText ? "Yes" : "No",
      writer ? plain(writer.description) : "It is only read.",
    ]),
  ),
];

/** Each page's text, by its path in the project. */
export async function referencePages(): Promise<Record<string, string>> {
  const page = (parts: readonly string[]): string => `${[NOTICE, ...parts].join("\n\n")}\n`;
  return { "docs/reference/commands.md": page(await commandsPage()), "docs/reference/formats.md": page(formatsPage()) };
}
