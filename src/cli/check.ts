import type { Command } from "commander";
import { type HintFlags, type ReportFlags, withHintFlags, withReportFlags } from "./flags.js";

export interface CheckFlags extends ReportFlags, HintFlags {
  write?: boolean;
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .description("preview the merge of HEAD into BASE, and change nothing")
    .argument("<base>", "the target branch")
    .argument("[head]", "the branch to merge", "HEAD");
  withHintFlags(withReportFlags(command))
    .option("--write", "store the resulting trees as objects")
    .action(async (base: string, head: string, flags: CheckFlags) => {
      const { runCheck } = await import("./check-run.js");
      // The output is written by now, and a natural exit would first spend time on freeing the heap.
      process.exit(await runCheck(base, head, flags));
    });
}
