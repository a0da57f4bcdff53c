// Runs before each test file. Test files share a process and its loaded modules, so each one tidies up after itself.
import fc from "fast-check";
import { afterAll, vi } from "vitest";
import { removeScratchFolders } from "./scratch.ts";

fc.configureGlobal({ seed: Number(process.env.CIRCUMPLEX_TEST_SEED ?? 2022) });

afterAll(() => {
  vi.useRealTimers().unstubAllEnvs().restoreAllMocks();
  removeScratchFolders();
});
