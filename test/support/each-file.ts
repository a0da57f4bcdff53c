// Runs before each test file. Most files share a process with others, so timers, mocks and variables are reset after each.
import fc from "fast-check";
import { afterAll, vi } from "vitest";
import { removeScratchFolders } from "./scratch.ts";

fc.configureGlobal({ seed: Number(process.env.CIRCUMPLEX_TEST_SEED ?? 2022) });

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  removeScratchFolders();
});
