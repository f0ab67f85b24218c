import { fileURLToPath } from "node:url";
import type { Command } from "commander";

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("run the app on a sample pull request, beside a local stand-in for GitHub; it needs no account")
    .action(async () => {
      const { runDemo } = await import("../demo/run-demo.js");
      await runDemo(fileURLToPath(new URL("./main.js", import.meta.url)), (text) => console.log(text));
    });
}
