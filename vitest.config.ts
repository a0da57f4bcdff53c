import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    globalSetup: ["test/support/build-first.ts"],
    setupFiles: ["test/support/seed.ts"],
    maxWorkers: 2,
    // Generous, because a limit only stops a hang: speed is judged by `npm run bench`.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
