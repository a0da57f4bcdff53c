import { defineConfig } from "vitest/config";

/** These replace a module, so they need a process of their own. */
const ISOLATED = ["test/unit/platform/outputs.test.ts"];

const common = {
  setupFiles: ["test/support/each-file.ts"],
  // No test may reach this computer's own Bluetooth service.
  env: { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${import.meta.dirname}/no-system-bus` },
  // Generous, because a limit only stops a hang: speed is judged by `npm run bench`.
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    globalSetup: ["test/support/build-first.ts"],
    maxWorkers: 2,
    projects: [
      { test: { ...common, name: "shared", include: ["test/**/*.test.{ts,tsx}"], exclude: ISOLATED, isolate: false } },
      { test: { ...common, name: "isolated", include: ISOLATED } },
    ],
  },
});
