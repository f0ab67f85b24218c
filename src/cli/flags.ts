import { type Command, Option } from "commander";
import type { DirectoryRenames } from "../engine/report.js";

export type Format = "text" | "json" | "markdown" | "github";

export interface SettingsFlags {
  /** Whether to read .github/merge-preview.yml. */
  settings: boolean;
}

export interface ReportFlags extends SettingsFlags {
  repo: string;
  format: Format;
  directoryRenames: DirectoryRenames;
}

export interface HintFlags {
  hint?: string[];
  accept?: boolean;
}

export function withReportFlags(
  command: Command,
  formats: readonly Format[] = ["text", "json", "markdown", "github"],
): Command {
  return command
    .option("--repo <dir>", "the repository, bare or not", ".")
    .addOption(new Option("--format <format>", "how to print the report").choices(formats).default("text"))
    .addOption(
      new Option("--directory-renames <mode>", "git's merge.directoryRenames; GitHub's test merges use false")
        .choices(["false", "conflict", "true"])
        .default("false"),
    )
    .addOption(settingsOption());
}

export function withHintFlags(command: Command): Command {
  return command
    .option("--hint <hint>", "say where a file went, as in 'OLD -> NEW'; repeatable", (hint, hints: string[] = []) => [
      ...hints,
      hint,
    ])
    .option("--accept", "take every suggestion");
}

export const settingsOption = (): Option =>
  new Option("--no-settings", "do not take `ignore`, `disable` and `hints` from .github/merge-preview.yml");

export const unrelatedHistoriesOption = (): Option =>
  new Option("--allow-unrelated-histories", "merge histories that share no commit");
