// Installs the dependencies when they are missing or older than the lockfile. Plain JavaScript: nothing is installed yet.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

/** @param {string} path @returns {number} */
const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// Electron's installer loads an ES module with require(), which Node 21 and 22.0 to 22.11 cannot do.
const [major, minor] = process.versions.node.split(".").map(Number);
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(
    `Circumplex needs Node 22.12 or later (20.19 also works), not ${process.versions.node}. Install a newer Node.`,
  );
  process.exit(1);
}

if (modifiedMs("node_modules/.package-lock.json") < modifiedMs("package-lock.json")) {
  console.error("Installing dependencies…");
  // Native modules ship prebuilt, so no install script is needed.
  const { status } = spawnSync("npm ci --ignore-scripts --include=dev --loglevel=error", {
    stdio: "inherit",
    shell: true,
  });
  process.exit(status ?? 1);
}
