// Builds everything into dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

/** Each `name.entry.ts` is a program, thread or process of its own, and becomes `dist/name.js`. */
function entryPoints(): Record<string, string> {
  const files = readdirSync("electron", { recursive: true, encoding: "utf8" });
  const entries = files.filter((file) => file.endsWith(".entry.ts"));
  return Object.fromEntries(entries.map((file) => [basename(file, ".entry.ts"), join("electron", file)]));
}

async function buildNode(): Promise<void> {
  await build({
    entryPoints: entryPoints(),
    outdir: "dist",
    bundle: true,
    splitting: true,
    platform: "node",
    format: "esm",
    target: "node20",
    external: [
      "electron",
      "node-hid",
      "serialport",
      "koffi",
      "@stoprocent/noble",
      "dbus-next",
      "bufferutil",
      "utf-8-validate",
    ],
    // Bundled CommonJS packages call require().
    banner: {
      js: 'import { createRequire as __require_ } from "node:module"; const require = __require_(import.meta.url);',
    },
    logLevel: "warning",
  });
  chmodSync("dist/cli.js", 0o755);
}

async function buildWindows(): Promise<void> {
  await Promise.all([
    build({
      entryPoints: ["renderer/main.tsx"],
      outdir: "dist/renderer",
      bundle: true,
      minify: true,
      format: "esm",
      target: "es2023",
      // The forest library asks for this module only when it runs under Node.
      external: ["crypto"],
      loader: { ".woff2": "file", ".svg": "file" },
      define: { "process.env.NODE_ENV": '"production"' },
      logLevel: "warning",
    }),
    build({
      entryPoints: ["electron/desktop/preload.ts"],
      outfile: "dist/preload.cjs",
      bundle: true,
      format: "cjs",
      external: ["electron"],
      logLevel: "warning",
    }),
  ]);
  copyFileSync("renderer/index.html", "dist/renderer/index.html");
  copyFileSync("resources/packaging/icon.svg", "dist/renderer/icon.svg");
}

execFileSync(process.execPath, ["resources/scripts/kernels.mjs"], { stdio: "inherit" });
rmSync("dist", { recursive: true, force: true });
await Promise.all([buildNode(), buildWindows()]);
