import type { Command } from "commander";

export function addWorkerCommand(program: Command): void {
  program
    .command("worker")
    .description("run the jobs that `merge-preview serve` leaves in Redis")
    .action(async () => {
      const { runService } = await import("./serve-run.js");
      await runService({ receives: false, works: true });
    });
}
