import type { Command } from "commander";

export function addSetupCommand(program: Command): void {
  program
    .command("setup")
    .description("register the GitHub App, and save its credentials")
    .requiredOption("--url <url>", "where GitHub will reach your server, such as https://merge-preview.example.com")
    .option("--org <name>", "register it for this organization, not for your own account")
    .option("--github-url <url>", "the address of your GitHub Enterprise", "https://github.com")
    .option("--name <name>", "the app's name, which must be unique on GitHub")
    .option("--allow-fix", 'ask for write access to contents, which the "Apply fix" button needs')
    .option("--public", "let other accounts install the app")
    .option("--dir <directory>", "where to save .env and the private key", ".")
    .option("--port <port>", "the local port of the set-up page; 0 takes any free one", "0")
    .action(async (flags) => {
      const { runSetup } = await import("../setup/run-setup.js");
      await runSetup(flags, (line) => process.stdout.write(`${line}\n`));
    });
}
