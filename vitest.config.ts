import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    globalSetup: ["test/support/build-first.ts"],
    setupFiles: ["test/support/seed.ts"],
    // No test may reach this computer's own Bluetooth service.
    env: { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${import.meta.dirname}/no-system-bus` },
    // Three workers suit two cores, because many tests mostly wait for a signal that comes in real time.
    maxWorkers: 3,
    // Generous, because a limit only stops a hang: speed is judged by `npm run bench`.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
