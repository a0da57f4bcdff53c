import { type CallWorker, jobsOf } from "../platform/worker.ts";
import type { LibraryFunctions } from "./library.entry.ts";

/** Runs a piece of the library's heavy work in a process of its own. */
export const runLibraryTask: CallWorker<LibraryFunctions> = jobsOf("library");
