#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { EXIT } from "./exit-status.js";
import { addMergeCommand } from "./merge.js";
import { addSetupCommand } from "./setup.js";

const program = new Command("merge-preview")
  .description("Predict git's merge, and catch the rename guesses that would go wrong.")
  .exitOverride();

// Each command's module only declares its flags, and imports its work when it runs: `check` must start fast.
addMergeCommand(program);
addSetupCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.fine : EXIT.couldNotRun;
  } else {
    process.stderr.write(`merge-preview: ${error instanceof Error ? error.message : error}\n`);
    process.exitCode = EXIT.couldNotRun;
  }
}
