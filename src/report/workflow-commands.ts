import { escapeUnprintable } from "../engine/hints/quoting.js";
import { shortId } from "../engine/objects/commit.js";
import type { Finding, Report } from "../engine/report.js";
import { annotationOf, canAnnotate } from "./annotations.js";
import { hintFlag, localCommand } from "./local-command.js";
import { terminalText } from "./terminal-text.js";
import { headline } from "./verdict.js";
import { CONFLICT_NAMES, count, describeHint, hintsForFix, type SideNames } from "./wording.js";

const COMMANDS = { failure: "error", warning: "warning", notice: "notice" } as const;
/** Actions keeps no more annotations for one job. */
const MAX_ANNOTATIONS = 50;
const COMMAND_BYTES = 8_000;

/** `--format github`: workflow commands, which GitHub Actions turns into annotations. */
export function renderWorkflowCommands(report: Report, { baseName, headName }: SideNames): string {
  const conflicts = report.merge.conflicts.map(({ kind, paths }) =>
    command("warning", { title: "Merge conflict" }, escapeUnprintable(`${paths.join(", ")}: ${CONFLICT_NAMES[kind]}`)),
  );
  const mistakes = report.hints
    .filter(({ status }) => status === "invalid")
    .map((outcome) => command("warning", {}, escapeUnprintable(`Hint ${outcome.hint} is ${describeHint(outcome)}`)));
  const subject = report.commit ? `Merge ${shortId(report.commit)}` : `Merging ${headName} into ${baseName}`;
  const lines = [
    ...report.findings.slice(0, MAX_ANNOTATIONS).map(findingCommand),
    ...conflicts.slice(0, MAX_ANNOTATIONS),
    ...mistakes,
    ...report.boundsReached.map(terminalText),
    terminalText(`${subject}. ${headline(report)}.`),
  ];
  const leftOut = report.findings.length - MAX_ANNOTATIONS;
  if (leftOut > 0) lines.push(`${count(leftOut, "finding")} left out; --format json lists them all.`);
  const hints = report.fix && !report.commit ? hintsForFix(report, COMMAND_BYTES) : undefined;
  if (hints) lines.push(`To fix it, run in a checkout of the branch: ${localCommand(baseName, hints)}`);
  return `${lines.join("\n")}\n`;
}

function findingCommand(finding: Finding): string {
  const { path, start_line, end_line, title, message } = annotationOf(finding, hintFlag);
  const place = canAnnotate(finding) ? { file: escapeUnprintable(path), line: start_line, endLine: end_line } : {};
  return command(COMMANDS[finding.level], { ...place, title }, message);
}

function command(name: string, properties: object, message: string): string {
  const pairs = Object.entries(properties).map(([key, value]) => `${key}=${encode(String(value), /[%\r\n:,]/g)}`);
  return `::${name}${pairs.length > 0 ? " " : ""}${pairs.join(",")}::${encode(message, /[%\r\n]/g)}`;
}

function encode(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
