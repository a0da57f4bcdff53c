import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../../support/outside.ts";

/** From the bottom up. A folder may import the rows below its own. `electron/` and `renderer/` may import `shared/`. */
const LAYERS: Record<string, string[][]> = {
  shared: [
    ["core"],
    ["devices", "formats", "signal"],
    ["statistics"],
    ["quality", "learning", "study"],
    ["pipelines", "protocols"],
    ["measures"],
    ["methods"],
    ["evaluation"],
    ["report"],
    ["contract"],
  ],
  electron: [
    ["platform"],
    ["storage"],
    ["sources"],
    ["outlets", "workers"],
    ["api", "host"],
    ["server"],
    ["desktop", "cli"],
  ],
};

function isBelow(top: string, folder: string, importer: string) {
  const [layer, importerLayer] = [folder, importer].map((name) => LAYERS[top].findIndex((row) => row.includes(name)));
  return layer >= 0 && layer < importerLayer;
}

function mayImport(file: string, specifier: string) {
  const [top, folder] = file.split("/");
  if (specifier === "electron") return top === "electron" && folder === "desktop";
  if (isBuiltin(specifier)) return top === "electron";
  if (!specifier.startsWith(".")) return top === "renderer" || !/^(react|uplot|zustand)/.test(specifier);
  const [targetTop, targetFolder] = posix.join(posix.dirname(file), specifier).split("/");
  if (targetTop !== top) return targetTop === "shared";
  return top === "renderer" || targetFolder === folder || isBelow(top, targetFolder, folder);
}

const sources = ["shared", "electron", "renderer"].flatMap((top) =>
  readdirSync(join(projectRoot, top), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => ({
      file: `${top}/${name.replaceAll("\\", "/")}`,
      text: readFileSync(join(projectRoot, top, name), "utf8"),
    })),
);

test("the rules refuse what they are meant to", () => {
  expect(mayImport("shared/core/a.ts", "../signal/b.ts")).toBe(false);
  expect(mayImport("shared/signal/a.ts", "node:fs")).toBe(false);
  expect(mayImport("renderer/live/a.ts", "../../electron/host/b.ts")).toBe(false);
  expect(mayImport("electron/host/a.ts", "electron")).toBe(false);
  expect(mayImport("electron/storage/a.ts", "../host/b.ts")).toBe(false);
});

const imports = sources.flatMap(({ file, text }) =>
  [...text.matchAll(/(?:^import |^(?:import|export|\})[^"\n]* from |\bimport\()"([^"]+)"/gm)].map(([, specifier]) => ({
    file,
    specifier,
  })),
);

/** Each circle as the list of its files. Imports of types count too. */
function circlesIn(edges: { file: string; specifier: string }[]) {
  const circles: string[][] = [];
  const visited = new Set<string>();
  const visit = (file: string, path: string[]) => {
    if (path.includes(file)) circles.push(path.slice(path.indexOf(file)));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { specifier } of edges.filter((edge) => edge.file === file && edge.specifier.startsWith("."))) {
      visit(posix.join(posix.dirname(file), specifier), [...path, file]);
    }
  };
  for (const { file } of edges) visit(file, []);
  return circles;
}

test("no files import each other in a circle", () => {
  const circle = [
    { file: "x/a.ts", specifier: "../y/b.ts" },
    { file: "y/b.ts", specifier: "../x/a.ts" },
  ];
  expect(circlesIn(circle)).toEqual([["x/a.ts", "y/b.ts"]]);
  expect(circlesIn(imports)).toEqual([]);
});

test("every import points downward", () => {
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(imports.filter(({ file, specifier }) => !mayImport(file, specifier))).toEqual([]);
});

test("shared code uses no global of Node or the page", () => {
  const platform =
    /\b(process\.(env|argv|hrtime|platform)|Buffer\.(from|alloc|concat)|document\.(body|createElement)|localStorage)\b/;
  expect(
    sources.filter(({ file, text }) => file.startsWith("shared/") && platform.test(text)).map(({ file }) => file),
  ).toEqual([]);
});
