import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { runCli } from "../../support/cli.ts";
import { projectRoot } from "../../support/outside.ts";

const read = (page: string) => readFileSync(join(projectRoot, page), "utf8");
const docs = readdirSync(join(projectRoot, "docs")).filter((name) => name.endsWith(".md"));

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link and picture of the manual leads somewhere", () => {
  const broken = ["README.md", ...docs.map((name) => `docs/${name}`)].flatMap((page) =>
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
  expect(commands.filter((name) => !read("docs/command-line.md").includes(`| \`${name}`))).toEqual([]);
});
