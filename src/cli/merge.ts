import type { Command } from "commander";
import { type HintFlags, withHintFlags } from "./flags.js";

export interface MergeFlags extends HintFlags {
  commit: boolean;
}

export function addMergeCommand(program: Command): void {
  withHintFlags(program.command("merge"))
    .description("merge BASE into the checkout as git merge does, with hints")
    .argument("<base>", "the branch or commit to merge")
    .option("--no-commit", "stop before committing")
    .action(async (base: string, flags: MergeFlags) => {
      const { runMerge } = await import("./merge-run.js");
      process.exitCode = await runMerge(base, flags);
    });
}
