import { escapeUnprintable } from "../engine/hints/quoting.js";
import { shortId } from "../engine/objects/commit.js";
import type { Level, Report } from "../engine/report.js";
import { type Spot, spotsOf } from "./annotations.js";
import { fixOutlook } from "./fix-outlook.js";
import { headline } from "./headline.js";
import { commandsOut, flagFor, TOO_MANY_HINTS } from "./local-command.js";
import { terminalText } from "./terminal-text.js";
import { conflictDescriber, count, DOING, describeHint, type SideNames, sidesOf } from "./wording.js";

const COMMANDS = { failure: "error", warning: "warning", notice: "notice" } as const;
/** A step keeps no more annotations of one level, and drops the rest without a word. */
const PER_LEVEL = 10;

/** `--format github`: workflow commands, which GitHub Actions turns into annotations. */
export function renderWorkflowCommands(report: Report, names: SideNames): string {
  const [fix] = commandsOut(report, names);
  const howToFix =
    report.fix && !report.commit
      ? [
          ...(report.fix.clean ? [] : [`${fixOutlook(report, report.fix).lead}.`]),
          `${fix.purpose}, run in a checkout of the branch: ${fix.command}`,
          ...(fix.complete ? [] : [TOO_MANY_HINTS]),
        ]
      : [];
  const howToChoose = "give the command a flag";
  const spots = spotsOf(report, { ...names, toCopy: flagFor(report.method), howToFix, howToChoose });
  const describe = conflictDescriber(report.findings);
  const otherWarnings = [
    ...report.hints
      .filter(({ status }) => status === "invalid")
      .map((outcome) => command("warning", {}, escapeUnprintable(`Hint ${outcome.hint} is ${describeHint(outcome)}`))),
    ...report.merge.conflicts.map((conflict) =>
      command(
        "warning",
        { title: "Merge conflict" },
        escapeUnprintable(`${conflict.paths.join(", ")}: ${describe(conflict)}`),
      ),
    ),
  ];
  const commands: string[] = [];
  const leftOut: string[] = [];
  for (const level of Object.keys(COMMANDS) as Level[]) {
    const own = spots.filter((spot) => spot.level === level);
    const others = level === "warning" ? otherWarnings : [];
    commands.push(...[...own.slice(0, PER_LEVEL).map(spotCommand), ...others].slice(0, PER_LEVEL));
    const rest = own.length + others.length - PER_LEVEL;
    if (rest > 0) leftOut.push(count(rest, `more ${COMMANDS[level]}`));
  }
  const subject = report.commit
    ? `Merge ${shortId(report.commit)}`
    : `${DOING[report.method]} ${sidesOf(report, names.headName, names.baseName)}`;
  const lines = [
    ...commands,
    ...report.boundsReached.map(terminalText),
    terminalText(`${subject}. ${headline(report, names)}.`),
    ...(leftOut.length > 0
      ? [`${leftOut.join(", ")} left out: a step shows ${PER_LEVEL} of each level. --format json lists them all.`]
      : []),
    ...howToFix,
  ];
  return `${lines.join("\n")}\n`;
}

function spotCommand({ level, placed, annotation }: Spot): string {
  const { path, start_line, end_line, title, message } = annotation();
  const place = placed ? { file: escapeUnprintable(path), line: start_line, endLine: end_line } : {};
  return command(COMMANDS[level], { ...place, title }, message);
}

function command(name: string, properties: object, message: string): string {
  const pairs = Object.entries(properties).map(([key, value]) => `${key}=${encode(String(value), /[%\r\n:,]/g)}`);
  return `::${name}${pairs.length > 0 ? " " : ""}${pairs.join(",")}::${encode(message, /[%\r\n]/g)}`;
}

function encode(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
