import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../../electron/cli/program.ts";
import { referencePages } from "../../../resources/scripts/reference-pages.ts";
import { runCli } from "../../support/cli.ts";
import { projectRoot } from "../../support/outside.ts";

const read = (page: string) => readFileSync(join(projectRoot, page), "utf8");
const docs = readdirSync(join(projectRoot, "docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => name.replaceAll("\\", "/"));
const pages = ["README.md", ...docs.map((name) => `docs/${name}`)];

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link and picture of the manual leads somewhere", () => {
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(join(projectRoot, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test("the README links to every page", () => {
  expect(docs.filter((name) => !read("README.md").includes(`docs/${name}`))).toEqual([]);
});

test("the manual lists every command", async () => {
  const commands = [...(await runCli(["--help"])).stdout.matchAll(/^ {2}([a-z-]+) \[options\]/gm)].map(
    ([, name]) => name,
  );
  expect(commands.length).toBeGreaterThan(10);
  expect(commands.filter((name) => !read("docs/reference/commands.md").includes(`\n## ${name}\n`))).toEqual([]);
});

test("the reference pages are current: run `npm run docs` if not", async () => {
  for (const [page, text] of Object.entries(await referencePages())) expect(read(page)).toBe(text);
});

test("every example names a command and options that exist", async () => {
  const examples = pages.flatMap((page) =>
    [...read(page).matchAll(/(?:^|`)(?:npx )?circumplex ([a-z][a-z-]*)([^`\n]*)/gm)].map(([, name, rest]) => ({
      page,
      name,
      rest,
    })),
  );
  expect(examples.length).toBeGreaterThan(30);
  const { commands } = await createProgram(examples.map(({ name }) => name));
  const unknown = examples.flatMap(({ page, name, rest }) => {
    const known = commands.find((command) => command.name() === name)?.options.map(({ long }) => long);
    const wrong = known
      ? (rest.match(/--[a-z-]+/g) ?? []).filter((flag) => ![...known, "--help"].includes(flag))
      : [""];
    return wrong.map((flag) => `${page}: ${name} ${flag}`);
  });
  expect(unknown).toEqual([]);
});
