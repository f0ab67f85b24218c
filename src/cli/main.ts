#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { addDemoCommand } from "./demo.js";
import { EXIT } from "./exit-status.js";
import { addMergeCommand } from "./merge.js";
import { addServeCommand } from "./serve.js";
import { addSetupCommand } from "./setup.js";
import { addWorkerCommand } from "./worker.js";

const program = new Command("merge-preview")
  .description("Predict git's merge, and catch the rename guesses that would go wrong.")
  .exitOverride();

// Each command's module only declares its flags, and imports its work when it runs: `check` must start fast.
addMergeCommand(program);
addServeCommand(program);
addWorkerCommand(program);
addSetupCommand(program);
addDemoCommand(program);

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
