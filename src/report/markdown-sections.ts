import { shortId } from "../engine/objects/commit.js";
import type { ObjectId } from "../engine/objects/store.js";
import type { FindingKind, Report } from "../engine/report.js";
import { clipToBytes } from "./bytes.js";
import { codeSpan, escapeMarkdown, fold, paragraphs } from "./markdown-text.js";
import { isLoud, verdictOf } from "./verdict.js";
import { conflictDescriber, count, describeHint, type SideNames, sidesOf } from "./wording.js";

// Each section is bounded, so that most of a check's summary is always left for the findings.
const LIST_ITEMS = 20;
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
  "undone-change": "To git, moved code is new text, whichever version it was copied from. ",
  "doubled-code": "To git, a move is a deletion and an insertion, and it keeps each side's insertion. ",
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

export function conflictsSection({ merge, findings, fix }: Report): string {
  const describe = conflictDescriber(findings);
  const items = merge.conflicts.map((conflict) => `${conflict.paths.map(codeSpan).join(", ")}: ${describe(conflict)}`);
  return section(fix ? "Conflicts without the fix" : "Conflicts", items);
}

/** An ignored hint is news, and the others are for reference. */
export function hintsSection({ hints }: Report): string {
  const items = (ignored: boolean): string[] =>
    hints
      .filter(({ status }) => (status === "invalid") === ignored)
      .map((outcome) => `${codeSpan(outcome.hint)}: ${sentence(describeHint(outcome))}`);
  return paragraphs([section("Hints that do not fit", items(true)), fold("Hints in force", [list(items(false))])]);
}

export function notesSection(heading: string, notes: readonly string[]): string {
  return section(heading, notes.map(sentence));
}

export function boundsSection({ boundsReached }: Report): string {
  return notesSection("Where the search for evidence stopped", boundsReached);
}

export function sentence(text: string): string {
  return escapeMarkdown(clipToBytes(text, SENTENCE_BYTES));
}

function section(heading: string, items: readonly string[]): string {
  return items.length > 0 ? `### ${heading}\n\n${list(items)}` : "";
}

export function list(items: readonly string[]): string {
  let bytes = 0;
  const shown = items.slice(0, LIST_ITEMS).filter((item) => {
    bytes += Buffer.byteLength(item);
    return bytes <= LIST_BYTES;
  });
  if (shown.length < items.length) shown.push(`${count(items.length - shown.length, "other")}, not shown`);
  return shown.map((item) => `- ${item}`).join("\n");
}
