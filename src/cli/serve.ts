import type { Command } from "commander";

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("receive GitHub's deliveries and run the previews; settings come from the environment and .env")
    .option("--no-worker", "only receive, and leave the jobs in Redis for `merge-preview worker`")
    .action(async ({ worker }: { worker: boolean }) => {
      const { runService } = await import("./serve-run.js");
      await runService({ receives: true, works: worker });
    });
}
