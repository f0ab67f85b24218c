#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { terminalText } from "../report/terminal-text.js";
import { addCheckCommand } from "./check.js";
import { addDemoCommand } from "./demo.js";
import { EXIT } from "./exit-status.js";
import { addMergeCommand } from "./merge.js";
import { addScanCommand } from "./scan.js";
import { addServeCommand } from "./serve.js";
import { addSetupCommand } from "./setup.js";
import { addWorkerCommand } from "./worker.js";

const program = new Command("merge-preview")
  .description("Predict git's merge, and catch the rename guesses that would go wrong.")
  .exitOverride();

// Each command's module only declares its flags, and imports its work when it runs: `check` must start fast.
addCheckCommand(program);
addScanCommand(program);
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
    const lines = (error instanceof Error ? error.message : String(error)).split("\n");
    process.stderr.write(`merge-preview: ${lines.map(terminalText).join("\n")}\n`);
    process.exitCode = EXIT.couldNotRun;
  }
}
