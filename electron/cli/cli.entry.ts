#!/usr/bin/env node
import { CommanderError } from "commander";
import { codeOf, toProblem } from "../../shared/core/errors.ts";
import { createProgram } from "./program.ts";

const EXIT_FAILED = 1;
const EXIT_WRONG_CALL = 2;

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
