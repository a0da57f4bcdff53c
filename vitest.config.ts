import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** These change a module or the process permanently, so each gets a process of its own. */
const ALONE = ["test/unit/platform/*.test.ts", "test/unit/host/work.test.ts"];

/** Long files that mostly wait for a signal in real time. They start first, so that none runs alone at the end. */
const WAITING = /\/(visit\/(running|feedback)|conformance\/lsl|record-command|participant-browser)\.test\.ts$/;

class WaitingFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rankOf = ({ moduleId }: TestSpecification) => (WAITING.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}

const common = {
  // Most code runs only briefly in a test, so V8 would spend more on inlining it than that saves.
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
    // Three workers suit two cores, because many tests mostly wait for a signal that comes in real time.
    maxWorkers: 3,
    sequence: { sequencer: WaitingFirst },
    projects: [
      // Loading the modules anew for each file would take a quarter of the time.
      { test: { ...common, name: "together", include: ["test/**/*.test.{ts,tsx}"], exclude: ALONE, isolate: false } },
      { test: { ...common, name: "alone", include: ALONE } },
    ],
  },
});
