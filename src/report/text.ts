import { shortId } from "../engine/objects/commit.js";
import type { Finding, Fix, Level, Report } from "../engine/report.js";
import { causeRows } from "./cause-rows.js";
import { choicesOf, describeChoice } from "./choices.js";
import { clipLines, fixFilesOf } from "./fix-files.js";
import { fixOutlook } from "./fix-outlook.js";
import { headline } from "./headline.js";
import { commandsOut, flagFor, type HintToCopy, TOO_MANY_HINTS } from "./local-command.js";
import { fitScreen, fixed, SCREEN_LINES, type Section } from "./screen.js";
import { type ShownGroup, selectFindings } from "./selection.js";
import { directoriesOf, longPrefixOf, pathsNamedBy, ShortPaths, type ShowPath, withPathsShown } from "./short-paths.js";
import { terminalPath, terminalText } from "./terminal-text.js";
import { isAdvice, isLoud, type Verdict, verdictOf } from "./verdict.js";
import {
  commitsOf,
  conflictDescriber,
  count,
  coversAll,
  DOING,
  describeFinding,
  describeHint,
  describeMoves,
  KIND_NAMES,
  listOf,
  type SideNames,
  sidesOf,
} from "./wording.js";

export interface TextOptions extends SideNames {
  colour: boolean;
  /** False is for a merge that is under way in a checkout: it leaves out the first line, and the command to run. */
  opening?: boolean;
  /** Set where git has stopped there, so that `resolve` takes a choice. */
  isStopped?: boolean;
  /** Tells it all, and not only what fits on a screen. */
  verbose?: boolean;
}

const STYLES = {
  bold: "1",
  dim: "2",
  red: "1;31",
  green: "1;32",
  yellow: "1;33",
  cyan: "36",
  removed: "31",
  added: "32",
} as const;
type Style = keyof typeof STYLES;
type Paint = (style: Style, text: string) => string;

const LEVEL_STYLES: Readonly<Record<Level, Style>> = { failure: "red", warning: "yellow", notice: "bold" };
const VERDICT_STYLES: Readonly<Record<Verdict, Style>> = {
  wrong: "red",
  overruled: "red",
  undecided: "yellow",
  conflict: "yellow",
  fine: "green",
};

const MAX_FINDINGS = 20;
const EXAMPLES = 3;
const ROWS = 12;
const LIST_ITEMS = 20;
const FIRST_ITEMS = 5;
/** How many files and how many lines of each a diff shows, from its shortest form to its longest. */
const DIFF_SIZES = [
  [1, 12],
  [2, 14],
  [3, 20],
  [6, 30],
] as const;
const MORE = "--verbose shows";

interface Pen {
  paint: Paint;
  show: ShowPath;
  /** Undefined for a past merge, about which there is nothing to choose. */
  toCopy: HintToCopy | undefined;
}

const asResolve: HintToCopy = (hint) => `merge-preview resolve ${flagFor("merge")(hint)}`;

/** The report for a person at a terminal. The verdict and the way out come last, where the eye lands. */
export function renderText(report: Report, options: TextOptions): string {
  const paint: Paint = (style, text) => (options.colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  const replayed = report.commit;
  const inCheckout = options.opening === false;
  const paths = ShortPaths.of(report);
  const pen = {
    paint,
    show: paths.inSentence,
    toCopy: replayed ? undefined : options.isStopped ? asResolve : flagFor(inCheckout ? "merge" : report.method),
  };
  const verdict = paint(VERDICT_STYLES[verdictOf(report)], terminalText(`${headline(report, options)}.`));
  const sides = sidesOf(report, terminalText(options.headName), terminalText(options.baseName));
  const opening = replayed
    ? `${paint("bold", `Merge ${shortId(replayed)}`)} of ${sides}. ${verdict}`
    : `${DOING[report.method]} ${sides}.`;
  const prefix = paths.prefix && `Paths are shortened. They are in ${terminalPath(paths.prefix)}`;
  const fix = replayed ? null : report.fix;

  const sections = [
    fixed([!inCheckout && opening, prefix].filter(Boolean).join(" ")),
    findingsSection(report, options, pen),
    conflictsSection(report),
    listSection(
      "Hints:",
      report.hints.map((outcome) => terminalText(`${outcome.hint}: ${describeHint(outcome)}`)),
      3,
    ),
    listSection("Where the search for evidence stopped:", report.boundsReached.map(terminalText), 5),
    ...(fix ? [diffSection(report, fix, options, pen)] : []),
    fixed(replayed ? "" : [verdict, ...(inCheckout ? [] : wayOut(report, options, pen))].join("\n")),
  ].filter(({ forms }) => forms.some(Boolean));
  // Only `check` can be asked again for more.
  const room = options.verbose || inCheckout || replayed ? Number.POSITIVE_INFINITY : SCREEN_LINES - 1;
  const text = fitScreen(sections, room, (part) => part.split("\n").length);
  return `${sections.length > 2 || replayed || inCheckout ? text : text.replace("\n\n", "\n")}\n`;
}

const sentenceOf = (text: string, paths: readonly string[], { show }: Pen): string =>
  terminalText(withPathsShown(text, paths, show));

/** A row for each cause; the same with the first finding in full; and all in full. */
function findingsSection(report: Report, options: TextOptions, pen: Pen): Section {
  const room = options.verbose
    ? { total: report.findings.length, examples: report.findings.length }
    : { total: MAX_FINDINGS, examples: EXAMPLES };
  const { groups, leftOut } = selectFindings(report, { ...room, cost: () => 1 });
  const blocks = groups.flatMap((shown) => groupBlocks(shown, report, pen));
  if (leftOut > 0) blocks.push([`${count(leftOut, "finding")} left out; --format json lists them all.`]);
  const full = blocks.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n");
  if (full === "") return fixed("");

  const rows = causeRows(report, options);
  const notices = report.findings.filter((finding) => !isLoud(finding) || isAdvice(finding, report)).length;
  const brief = [
    ...rows
      .slice(0, ROWS)
      .map(
        ({ level, text, paths }) => `${pen.paint(LEVEL_STYLES[level], `${level}:`)} ${sentenceOf(text, paths, pen)}`,
      ),
    ...(rows.length > ROWS ? [`And ${count(rows.length - ROWS, "other cause")}.`] : []),
    `${MORE} each finding${notices > 0 ? ` and ${count(notices, "notice")}` : ""}, with the evidence and the choices.`,
  ].join("\n");
  return { forms: [brief, full], rank: 1 };
}

function groupBlocks({ group, findings }: ShownGroup, report: Report, pen: Pen): string[][] {
  const { paint, toCopy } = pen;
  const size = group.findingIds.length;
  const level = findings.every((finding) => isAdvice(finding, report)) ? "notice" : group.level;
  const cause = sentenceOf(group.cause, [...pathsNamedBy(findings[0]), ...directoriesOf(group)], pen);
  const heading = [`${paint(LEVEL_STYLES[level], `${level}:`)} ${cause}`];
  if (toCopy && group.hint !== null && size > 1) {
    heading.push(`  ${coversAll(size)} ${paint("cyan", toCopy(group.hint))}`);
  }
  const hidden = size - findings.length;
  return [
    heading,
    ...findings.map((finding) => findingLines(finding, pen)),
    hidden > 0 ? [`  And ${count(hidden, "other")} with this cause.`] : [],
  ];
}

function findingLines(finding: Finding, pen: Pen): string[] {
  const { paint, show, toCopy } = pen;
  const paths = pathsNamedBy(finding);
  const isPlaced = finding.inHead && (finding.path === finding.source || finding.passages !== undefined);
  const place = isPlaced ? `${terminalPath(finding.path)}:${finding.line}` : terminalPath(finding.source);
  const sentences = [
    describeFinding(finding),
    ...describeMoves(finding),
    ...commitsOf(finding).map(([words, commit]) => `${words} ${shortId(commit)}.`),
  ];
  const lines = [
    `  ${paint("bold", place)} ${paint("dim", `(${KIND_NAMES[finding.kind]}, id ${finding.id})`)}`,
    ...sentences.map((sentence) => `  ${sentenceOf(sentence, paths, pen)}`),
  ];
  for (const choice of choicesOf(finding)) {
    lines.push(`    ${choice.label}: ${describeChoice(choice, (path) => terminalPath(show(path)))}`);
    if (choice.reasons !== "") lines.push(`      ${sentenceOf(choice.reasons, paths, pen)}`);
    if (toCopy) lines.push(`      ${paint("cyan", toCopy(choice.hint))}`);
  }
  return lines;
}

/** With a fix, the way out lists those that remain, so these may go. */
function conflictsSection({ merge, findings, stoppedAt, fix }: Report): Section {
  const describe = conflictDescriber(findings);
  const prefix = longPrefixOf(merge.conflicts.flatMap(({ paths }) => paths));
  const heading = stoppedAt ? `Git stops at ${shortId(stoppedAt)}, with these conflicts` : "Conflicts in git's merge";
  const items = merge.conflicts.map(
    (conflict) =>
      `${conflict.paths.map((path) => terminalPath(path.slice(prefix.length))).join(", ")}: ${describe(conflict)}`,
  );
  const { forms, rank } = listSection(`${heading}${prefix && `, in ${terminalPath(prefix)}`}:`, items, 4);
  return { forms: fix ? ["", ...forms] : forms, rank };
}

function diffSection(report: Report, fix: Fix, { verbose }: TextOptions, { paint, show }: Pen): Section {
  const files = fixFilesOf(report, fix);
  if (files.length === 0) return fixed("");
  const diffLine = (line: string): string => {
    const text = `    ${terminalText(line.replace(/\r$/, "").replaceAll("\t", "    "))}`;
    return line[0] === "+" ? paint("added", text) : line[0] === "-" ? paint("removed", text) : text;
  };
  const formOf = ([most, longest]: readonly [number, number]): string => {
    const shown = files.slice(0, most).flatMap(({ path, note, movedFrom, patch }) => {
      const { lines, leftOut } = clipLines(patch ?? "", longest);
      return [
        `  ${[paint("bold", terminalPath(show(path))), note, movedFrom && terminalPath(show(movedFrom))].filter(Boolean).join(" ")}`,
        ...lines.map(diffLine),
        ...(leftOut > 0 ? [`    and ${count(leftOut, "more line")}`] : []),
      ];
    });
    const rest = files.length > most ? [`  and ${count(files.length - most, "more file")}`] : [];
    return ["What the fix does:", ...shown, ...rest].join("\n");
  };
  const all = [files.length, Number.POSITIVE_INFINITY] as const;
  return {
    forms: [
      `${MORE} what the fix does to ${count(files.length, "file")}.`,
      ...(verbose ? [all] : DIFF_SIZES).map(formOf),
    ],
    rank: 2,
  };
}

function wayOut(report: Report, options: TextOptions, { paint, show }: Pen): string[] {
  const lines: string[] = [];
  if (report.fix?.clean === false) {
    const { lead, remaining } = fixOutlook(report, report.fix);
    const short = (path: string): string => terminalPath(show(path));
    const items = remaining.map(({ paths, why }) => `${listOf(paths.map(short), "other file")}: ${why(short)}`);
    lines.push(items.length > 0 ? list(`${lead}:`, items, options.verbose ? items.length : FIRST_ITEMS) : `${lead}.`);
  }
  for (const { purpose, on, command, complete } of commandsOut(report, options)) {
    lines.push(
      `${purpose}, run this${on === undefined ? "" : ` on ${terminalText(on)}`}:`,
      `  ${paint("cyan", command)}`,
    );
    if (!complete) lines.push(TOO_MANY_HINTS);
  }
  return lines;
}

function listSection(heading: string, items: readonly string[], rank: number): Section {
  return { forms: [FIRST_ITEMS, LIST_ITEMS].map((most) => (items.length > 0 ? list(heading, items, most) : "")), rank };
}

function list(heading: string, items: readonly string[], most: number): string {
  const shown =
    items.length > most + 1 ? [...items.slice(0, most), `and ${count(items.length - most, "other")}`] : items;
  return [heading, ...shown.map((item) => `  ${item}`)].join("\n");
}
