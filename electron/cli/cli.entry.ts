#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { CommanderError } from "commander";
import { codeOf, toProblem } from "../../shared/core/errors.ts";
import { createProgram } from "./program.ts";

const EXIT_FAILED = 1;
const EXIT_WRONG_CALL = 2;

// Signals live outside the heap, which stays small. V8 would then collect all of it ten times a second during an analysis.
setFlagsFromString("--heap-growing-percent=400");
// V8 would spend a fifth of a short analysis on compiling, mostly on inlining that gains nothing.
setFlagsFromString("--no-turbo-inline-array-builtins --max-inlined-bytecode-size-cumulative=400");

const program = await createProgram(process.argv);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : EXIT_FAILED));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_WRONG_CALL;
  } else {
    const { code, problem, remedy } = toProblem(error);
    console.error(`${problem}\n${remedy}`);
    if (code === "internal") console.error(error);
    process.exitCode = EXIT_FAILED;
  }
}
