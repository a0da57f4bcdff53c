import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** These change a module or the process permanently, so each gets a process of its own. */
const ALONE = ["test/unit/platform/*.test.ts", "test/unit/host/work.test.ts"];

/** Files that mostly wait for a signal in real time, the longest first. */
const WAITING = ["conformance/lsl", "visit/running", "e2e/participant-browser", "visit/feedback", "record-command"];
const FILES_BETWEEN_WAITS = 20;

/** Spreads the waiting files among the others. If they all ran at once, or last, the cores would stand idle. */
class SpreadWaits extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const waiting = WAITING.flatMap((name) => files.filter(({ moduleId }) => moduleId.endsWith(`/${name}.test.ts`)));
    const sorted = await super.sort(files.filter((file) => !waiting.includes(file)));
    for (const [place, file] of waiting.entries()) sorted.splice(place * FILES_BETWEEN_WAITS, 0, file);
    return sorted;
  }
}

const common = {
  // Most code runs only briefly in a test, so inlining would cost V8 more time than it saves.
  execArgv: ["--no-turbo-inline-array-builtins", "--max-inlined-bytecode-size-cumulative=200"],
  setupFiles: ["test/support/each-file.ts"],
  env: {
    // No test may reach this computer's own Bluetooth service.
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${import.meta.dirname}/no-system-bus`,
    // Each new process would first parse these certificates. Only the tests that install the package need them.
    ...(!process.env.CIRCUMPLEX_REQUIRE_ALL && { NODE_EXTRA_CA_CERTS: "" }),
  },
  // Generous, because a limit only stops a hang: speed is judged by `npm run bench`.
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    globalSetup: ["test/support/build-first.ts"],
    // Four workers suit two cores, because many tests mostly wait for a signal. A run that skips nothing includes
    // the desktop app's tests, which need more processor time, so it gets three.
    maxWorkers: process.env.CIRCUMPLEX_REQUIRE_ALL ? 3 : 4,
    sequence: { sequencer: SpreadWaits },
    projects: [
      // Loading the modules anew for each file would take a quarter of the time.
      { test: { ...common, name: "together", include: ["test/**/*.test.{ts,tsx}"], exclude: ALONE, isolate: false } },
      { test: { ...common, name: "alone", include: ALONE } },
    ],
  },
});
