import { commitLink, nameSpan } from "../report/markdown-sections.js";
import { fold, paragraphs, unfoldedLines } from "../report/markdown-text.js";
import { SCREEN_LINES } from "../report/screen.js";
import { count } from "../report/wording.js";
import type { Impact } from "./impact.js";
import { codeCell, markdownTable } from "./tables.js";
import { affectedIn, affectsText, type Row, rowsOf, type Terms, tallyText } from "./wording.js";

/** A check run's words. */
export interface CheckText {
  title: string;
  summary: string;
}

export interface PullsImpact {
  /** Its refs are the numbers of pull requests. */
  impact: Impact;
  /** The name of each one's branch, by that same ref. */
  branchNames: ReadonlyMap<string, string>;
  baseName: string;
  webUrl: string;
  /** False where the fix has to be made in a checkout. */
  fixesByComment: boolean;
  /** How many were listed, and not reached in time. */
  unreached: number;
  /** Set where the list was cut short: how many more there may be, if GitHub tells. */
  unlisted?: { atMost: number | undefined };
}

/** GitHub's limit. */
const SUMMARY_BYTES = 65_535;
/** The merge box cuts a longer one. */
const TITLE_BYTES = 100;
const ROWS_UNFOLDED = 15;
/** The table's heading, the folds beneath it, and the blank lines between them. */
const FRAME_LINES = 8;
/** For the words around the table. */
const SPARE_BYTES = 500;

const HEADING = "### What landing this does to other pull requests";
/** The section's last line has the format's version, and the length of the verdict's own title. */
const LAST_LINE = /\n<!-- merge-preview-impact v1 (\d+) -->\s*$/;

/** The verdict's own words, if the section was added to them. */
export function withoutImpact({ title, summary }: CheckText): CheckText {
  const [, titleLength] = LAST_LINE.exec(summary) ?? [];
  const start = summary.lastIndexOf(`\n\n${HEADING}\n`);
  if (titleLength === undefined || start < 0) return { title, summary };
  return { title: title.slice(0, Number(titleLength)), summary: summary.slice(0, start) };
}

function gapsOf({ unreached, unlisted }: PullsImpact): string[] {
  const atMost = unlisted?.atMost === undefined ? "There are more, which" : `Up to ${unlisted.atMost} more`;
  return [
    ...(unreached > 0 ? [`${unreached} more ${unreached === 1 ? "was" : "were"} not reached in time.`] : []),
    ...(unlisted ? [`${atMost} were not reached, to leave GitHub's API calls for other work.`] : []),
  ];
}

/** As many of the first parts as fit. */
function fitting(parts: readonly string[], room: number): string[] {
  let bytes = 0;
  return parts.filter((part) => {
    bytes += Buffer.byteLength(part) + 2;
    return bytes <= room;
  });
}

function listOf({ impact, branchNames, webUrl }: PullsImpact, room: number, spareLines: number): string {
  const link = ({ branch }: Row): string => `[#${branch.ref}](<${encodeURI(webUrl)}/pull/${branch.ref}>)`;
  const nameOf = (row: Row): string => `${link(row)} ${codeCell(branchNames.get(row.branch.ref) ?? "")}`;
  const rows = rowsOf(impact.branches);
  const unaffected = rows.filter(({ standing }) => standing === "unaffected");
  const troubled = rows.slice(0, rows.length - unaffected.length);
  const [heading, rule, ...lines] = fitting(markdownTable("Pull request", troubled, nameOf), room);
  const tableOf = (some: string[]): string => (some.length > 0 ? [heading, rule, ...some].join("\n") : "");
  const shown = Math.max(0, Math.min(ROWS_UNFOLDED, spareLines - FRAME_LINES));
  const folded = lines.slice(shown);
  const label = shown > 0 ? `${folded.length} more` : count(folded.length, "pull request");
  const table = paragraphs([tableOf(lines.slice(0, shown)), fold(label, [tableOf(folded)])]);
  const links = fitting(unaffected.map(link), room - Buffer.byteLength(table));
  const unshown = rows.length - lines.length - links.length;
  return paragraphs([
    table,
    fold(`${unaffected.length} unaffected`, [links.join(", ")]),
    unshown > 0 && `There is no room here for ${count(unshown, "other")}.`,
  ]);
}

/** Adds the section to a verdict's words, which it leaves as they are. */
export function withImpact(verdict: CheckText, pulls: PullsImpact): CheckText {
  const { impact, baseName, webUrl, fixesByComment } = pulls;
  const { branches } = impact;
  const terms: Terms = {
    one: "open pull request",
    many: "open pull requests",
    remedy: fixesByComment ? "comment" : "command",
  };
  const affects = affectsText("this", branches, terms);
  const isFixable = branches.some(({ outcome, preexisting }) => outcome === "fixable" && !preexisting);
  const opening = paragraphs([
    verdict.summary,
    HEADING,
    [`${affects}.`, ...tallyText(branches, terms), ...gapsOf(pulls)].join(" "),
  ]);
  const closing = paragraphs([
    [
      isFixable && "Once this has landed, each one's own check offers its fix.",
      `This was worked out with ${nameSpan(baseName)} at ${commitLink(impact.base, webUrl)}, and does not change the verdict.`,
    ]
      .filter(Boolean)
      .join(" "),
    `<!-- merge-preview-impact v1 ${verdict.title.length} -->`,
  ]);
  const room = SUMMARY_BYTES - SPARE_BYTES - Buffer.byteLength(opening + closing);
  if (room < 0) return verdict;
  const title = `${verdict.title}. ${affects}`;
  return {
    // Nobody opens a green check unless its title gives them a reason.
    title: affectedIn(branches) > 0 && Buffer.byteLength(title) <= TITLE_BYTES ? title : verdict.title,
    summary: paragraphs([
      opening,
      listOf(pulls, room, SCREEN_LINES - unfoldedLines(paragraphs([opening, closing]))),
      closing,
    ]),
  };
}
