import { shortId } from "../engine/objects/commit.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { FindingKind, Report } from "../engine/report.js";
import { clipStart, clipToBytes } from "./bytes.js";
import { codeSpan, escapeMarkdown, fold, paragraphs } from "./markdown-text.js";
import { fixed, type Section } from "./screen.js";
import { longPrefixOf } from "./short-paths.js";
import { isLoud, verdictOf } from "./verdict.js";
import { conflictDescriber, count, describeHint, type SideNames, sidesOf } from "./wording.js";

// Each section is bounded, so that most of a check's summary is always left for the findings.
const LIST_ITEMS = 20;
const FIRST_ITEMS = 5;
const LIST_BYTES = 3_000;
const SENTENCE_BYTES = 500;
const NAME_BYTES = 255;

export function nameSpan(name: string): string {
  return codeSpan(clipToBytes(name, NAME_BYTES));
}

export function commitLink(commit: ObjectId, webUrl: string | undefined): string {
  const name = codeSpan(shortId(commit));
  return webUrl ? `[${name}](<${encodeURI(webUrl)}/commit/${commit}>)` : name;
}

const DOES = { merge: "merges", rebase: "rebases", "cherry-pick": "cherry-picks" } as const;

const GUESSES = "Git keeps no record of where files move, so it guesses from their contents. ";
const BLIND_SPOTS: Readonly<Record<FindingKind, string>> = {
  "ambiguous-rename": GUESSES,
  "doubtful-rename": GUESSES,
  "missed-rename": GUESSES,
  "directory-rename": GUESSES,
  "directory-split": GUESSES,
  "add-add": "",
  "moved-code": "Git follows only whole files, and not code that moves within or between them. ",
  "stale-reference": "Git merges lines, and does not know what they refer to. ",
  "undone-change": "Git takes moved code for new text, whichever version it was copied from. ",
  "doubled-code": "Git takes a move for a deletion and an insertion, and keeps each side's insertion. ",
  reformatted: "Git compares whole lines, so it takes a new layout for a change to each of them. ",
};

/** How git's own attempt ends, and for a reader who has never met the trouble, where it comes from. */
export function leadSection(report: Report, { baseName, headName }: SideNames): string {
  const does = `${DOES[report.method]} ${sidesOf(report, nameSpan(headName), nameSpan(baseName))}`;
  const loud = report.findings.filter(isLoud);
  const stop = report.stoppedAt ? `, at commit ${codeSpan(shortId(report.stoppedAt))}` : "";
  const reasons = loud.map(({ kind }) => BLIND_SPOTS[kind]);
  const why = (reasons.includes(GUESSES) ? GUESSES : reasons.find(Boolean)) ?? "";
  if (!report.merge.clean) return `${why}${why ? "It" : "Git"} reports a conflict when it ${does}${stop}.`;
  if (verdictOf(report) === "fine") return `Git ${does} without a conflict, and no change goes astray in a moved file.`;
  return `${why}${why ? "It" : "Git"} ${does} without a conflict, so nothing else will warn you.`;
}

/** Which parts of a summary are unfolded first. */
export const RANK = { mistakes: 1, findings: 2, fix: 3, conflicts: 4 } as const;

/** With a fix, what counts is what that leaves, so git's own are for reference. */
export function conflictsSection({ merge, findings, fix }: Report): Section {
  const describe = conflictDescriber(findings);
  const prefix = longPrefixOf(merge.conflicts.flatMap(({ paths }) => paths));
  const items = merge.conflicts.map(
    (conflict) =>
      `${conflict.paths.map((path) => codeSpan(path.slice(prefix.length))).join(", ")}: ${describe(conflict)}`,
  );
  const lead = prefix && `In ${codeSpan(clipStart(prefix, SENTENCE_BYTES))}:`;
  if (fix) return fixed(fold(`${count(items.length, "conflict")} without the fix`, [lead, list(items)]));
  return section("Conflicts", items, RANK.conflicts, lead);
}

/** An ignored hint is news, and the others are for reference. */
export function hintsSections({ hints }: Report): Section[] {
  const items = (ignored: boolean): string[] =>
    hints
      .filter(({ status }) => (status === "invalid") === ignored)
      .map((outcome) => `${codeSpan(outcome.hint)}: ${sentence(describeHint(outcome))}`);
  return [
    section("Hints that do not fit", items(true), RANK.mistakes),
    fixed(fold("Hints in force", [list(items(false))])),
  ];
}

export function notesSection(heading: string, notes: readonly string[], rank: number): Section {
  return section(heading, notes.map(sentence), rank);
}

export function boundsSection({ boundsReached }: Report): Section {
  return fixed(fold("Where the search for evidence stopped", [list(boundsReached.map(sentence))]));
}

export function sentence(text: string): string {
  return escapeMarkdown(clipToBytes(text, SENTENCE_BYTES));
}

/** A list under a heading, which is folded in part or whole where the screen is full. */
function section(heading: string, items: readonly string[], rank: number, lead = ""): Section {
  if (items.length === 0) return fixed("");
  const open = (...blocks: string[]): string => paragraphs([`### ${heading}`, lead, ...blocks]);
  const start = open(
    list(items.slice(0, FIRST_ITEMS), FIRST_ITEMS),
    fold(`${items.length - FIRST_ITEMS} more`, [list(items.slice(FIRST_ITEMS))]),
  );
  const folded = fold(`${heading} (${items.length})`, [lead, list(items)]);
  return { forms: [folded, items.length > 2 * FIRST_ITEMS ? start : open(list(items))], rank };
}

export function list(items: readonly string[], most = LIST_ITEMS): string {
  let bytes = 0;
  const shown = items.slice(0, most).filter((item) => {
    bytes += Buffer.byteLength(item);
    return bytes <= LIST_BYTES;
  });
  if (shown.length < items.length) shown.push(`${count(items.length - shown.length, "other")}, not shown`);
  return shown.map((item) => `- ${item}`).join("\n");
}
