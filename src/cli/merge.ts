import type { Command } from "commander";

export interface MergeFlags {
  hint?: string[];
  accept?: boolean;
  commit: boolean;
  allowUnrelatedHistories?: boolean;
}

export function addMergeCommand(program: Command): void {
  program
    .command("merge")
    .description("merge BASE into the checkout as git merge does, with hints")
    .argument("<base>", "the branch or commit to merge")
    .option("--hint <hint>", "say where a file went; repeatable", (hint, hints: string[] = []) => [...hints, hint])
    .option("--accept", "take every suggestion")
    .option("--no-commit", "stop before committing")
    .option("--allow-unrelated-histories", "merge histories that share no commit")
    .action(async (base: string, flags: MergeFlags) => {
      const { runMerge } = await import("./merge-run.js");
      process.exitCode = await runMerge(base, flags);
    });
}
