// Compiles each AssemblyScript file `name.as.ts` to `name.wasm.ts`, which exports the module's bytes.
// A file that another imports becomes part of that one's module.
// Plain JavaScript, because tsx would spend ten seconds on rewriting the compiler.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FLAGS = ["-O3", "--runtime", "stub", "--enable", "simd", "--noAssert", "--importMemory", "--use", "abort="];

/** @param {string} source @returns {Promise<Uint8Array>} */
async function compile(source) {
  const { main } = await import("assemblyscript/asc");
  /** @type {Uint8Array} */
  let bytes = new Uint8Array();
  const { error, stderr } = await main([source, "--outFile", "module.wasm", ...FLAGS], {
    writeFile: (_name, contents) => {
      if (typeof contents !== "string") bytes = contents;
    },
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return bytes;
}

/** The files that a source takes functions from. @param {string} source @returns {string[]} */
const importsOf = (source) =>
  [...readFileSync(source, "utf8").matchAll(/ from "(.+)";/g)].map(([, path]) => join(dirname(source), `${path}.ts`));

/** @param {string} source @returns {string} */
const withImports = (source) => readFileSync(source, "utf8") + importsOf(source).map(withImports).join("");

const sources = readdirSync("shared", { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".as.ts"))
  .map((name) => join("shared", name));
const parts = sources.flatMap(importsOf);

for (const source of sources.filter((each) => !parts.includes(each))) {
  const target = source.replace(/\.as\.ts$/, ".wasm.ts");
  const digest = createHash("sha256").update(FLAGS.join(" ")).update(withImports(source)).digest("hex");
  const stamp = `// Generated from ${digest}\n`;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(stamp)) continue;
  const bytes = await compile(source);
  writeFileSync(target, `${stamp}export const wasmBytes = new Uint8Array([${bytes.join(",")}]);\n`);
}
