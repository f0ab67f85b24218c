import type { Command } from "commander";
import { type ReportFlags, withReportFlags } from "./flags.js";

export interface ScanFlags extends ReportFlags {
  stdin?: boolean;
}

export function addScanCommand(program: Command): void {
  const command = program
    .command("scan")
    .description("replay past merge commits, and list those that went wrong")
    .argument("[range]", "the commits to look at, such as v1.0..main (default: HEAD)");
  withReportFlags(command)
    .option("--stdin", "read the merge commits from standard input, one on each line")
    .action(async (range: string | undefined, flags: ScanFlags) => {
      if (range !== undefined && flags.stdin) command.error("error: give a range or --stdin, not both");
      const { runScan } = await import("./scan-run.js");
      process.exitCode = await runScan(range ?? "HEAD", flags);
    });
}
