// Compiles each AssemblyScript file `name.as.ts` to `name.wasm.ts`, which exports the module's bytes.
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

/** A file's text, and that of the files it takes functions from. @param {string} source @returns {string} */
function withImports(source) {
  const text = readFileSync(source, "utf8");
  const imported = [...text.matchAll(/ from "(.+)";/g)].map(([, path]) => join(dirname(source), `${path}.ts`));
  return text + imported.map(withImports).join("");
}

for (const name of readdirSync("shared", { recursive: true, encoding: "utf8" })) {
  if (!name.endsWith(".as.ts")) continue;
  const source = join("shared", name);
  const target = source.replace(/\.as\.ts$/, ".wasm.ts");
  const digest = createHash("sha256").update(FLAGS.join(" ")).update(withImports(source)).digest("hex");
  const stamp = `// Generated from ${digest}\n`;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(stamp)) continue;
  const bytes = await compile(source);
  writeFileSync(target, `${stamp}export const wasmBytes = new Uint8Array([${bytes.join(",")}]);\n`);
}
