import { execFileSync } from "node:child_process";

/** Workers, the command line and the app are tested as built. */
export default function buildFirst() {
  execFileSync(process.execPath, ["--import", "tsx", "resources/scripts/build.ts"], { stdio: "inherit" });
}
