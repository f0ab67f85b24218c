import { type Command, Option } from "commander";
import type { CheckFlags } from "./commands/check.js";
import type { MergeFlags } from "./commands/merge.js";
import type { ResolveFlags } from "./commands/resolve.js";
import type { ScanFlags } from "./commands/scan.js";
import { type ReportFlags, settingsOption, unrelatedHistoriesOption, withHintFlags, withReportFlags } from "./flags.js";

function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .description("preview the merge, rebase or cherry-pick of HEAD onto BASE, and change nothing")
    .argument("[base]", "the target branch (default: the remote's default branch)")
    .argument("[head]", "the branch to merge", "HEAD");
  withHintFlags(withReportFlags(command))
    .addOption(
      new Option("--method <method>", "how HEAD lands; cherry-pick takes its one commit")
        .choices(["merge", "rebase", "cherry-pick"])
        .default("merge"),
    )
    .addOption(unrelatedHistoriesOption())
    .option("--verbose", "print every finding and the whole fix, and not only what fits on a screen")
    .option("--write", "store the resulting trees as objects")
    .action(async (base: string | undefined, head: string, flags: CheckFlags) => {
      const { runCheck } = await import("./commands/check.js");
      // The output is written by now, and a natural exit would first spend time on freeing the heap.
      process.exit(await runCheck(base, head, flags));
    });
}

function addImpactCommand(program: Command): void {
  const command = program
    .command("impact")
    .description("say what merging HEAD into BASE would do to the other branches, and change nothing")
    .argument("<base>", "the target branch")
    .argument("<head>", "the branch that is to land, such as a refactoring")
    .argument("[ref...]", "the branches to look at (default: every unmerged one, local or remote)");
  withReportFlags(command, ["text", "json", "markdown"]).action(
    async (base: string, head: string, refs: string[], flags: ReportFlags) => {
      const { runImpact } = await import("./commands/impact.js");
      process.exitCode = await runImpact(base, head, refs, flags);
    },
  );
}

function addScanCommand(program: Command): void {
  const command = program
    .command("scan")
    .description("replay past merge commits, and list those that went wrong")
    .argument("[range]", "the commits to look at, such as v1.0..main (default: HEAD)");
  withReportFlags(command)
    .option("--stdin", "read the merge commits from standard input, one on each line")
    .action(async (range: string | undefined, flags: ScanFlags) => {
      if (range !== undefined && flags.stdin) command.error("error: give a range or --stdin, not both");
      const { runScan } = await import("./commands/scan.js");
      process.exitCode = await runScan(range ?? "HEAD", flags);
    });
}

function addMergeCommand(program: Command): void {
  withHintFlags(program.command("merge"))
    .description("merge BASE into the checkout as git merge does, with hints")
    .argument("<base>", "the branch or commit to merge")
    .option("--no-commit", "stop before committing")
    .addOption(unrelatedHistoriesOption())
    .addOption(settingsOption())
    .action(async (base: string, flags: MergeFlags) => {
      const { runMerge } = await import("./commands/merge.js");
      process.exitCode = await runMerge(base, flags);
    });
}

function addResolveCommand(program: Command): void {
  withHintFlags(program.command("resolve"))
    .description("explain the merge, rebase, cherry-pick or revert at which git has stopped, and redo it with hints")
    .addOption(settingsOption())
    .action(async (flags: ResolveFlags) => {
      const { runResolve } = await import("./commands/resolve.js");
      process.exitCode = await runResolve(flags);
    });
}

/** The commands that work on a repository on this machine. */
export function addRepositoryCommands(program: Command): void {
  addCheckCommand(program);
  addImpactCommand(program);
  addScanCommand(program);
  addMergeCommand(program);
  addResolveCommand(program);
}
