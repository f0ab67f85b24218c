import { parentsOf } from "../engine/objects/path.js";
import type { Finding, FindingGroup, Report } from "../engine/report.js";
import { codeBlock, codeSpan, markdownWithPaths } from "./markdown-text.js";
import { type ShownGroup, selectFindings } from "./selection.js";
import { type Choice, capitalise, choicesOf, count, coversAll, describeFinding, KIND_NAMES } from "./wording.js";

/** Turns a hint into what the reader copies: a comment, or a flag. */
export type HintToCopy = (hint: string) => string;

const UNFOLDED_FINDINGS = 3;
const UNFOLDED_GROUPS = 10;
const EXAMPLES = 10;
/** For the fixed sentences and folds around a group, and around the whole. */
const FRAME_BYTES = 400;

/** The findings by cause, worst first, in at most `maxBytes`. */
export function findingsMarkdown(report: Report, toCopy: HintToCopy, maxBytes: number): string {
  const { groups, leftOut } = selectFindings(report, {
    total: maxBytes - FRAME_BYTES,
    examples: EXAMPLES,
    cost: (finding, opens) =>
      Buffer.byteLength(`${findingBlock(finding, toCopy)}\n\n`) +
      (opens ? Buffer.byteLength(groupHeading(opens, finding, toCopy)) + FRAME_BYTES / 2 : 0),
  });
  const blocks = groups.map((shown) => groupBlock(shown, toCopy));
  const unfolded = Math.min(UNFOLDED_GROUPS, groups.filter(({ group }) => group.level !== "notice").length);
  const rest = groups.slice(unfolded);
  const onlyNotices = rest.every(({ group }) => group.level === "notice");
  const restFindings = rest.reduce((total, { group }) => total + group.findingIds.length, 0);
  return paragraphs([
    ...blocks.slice(0, unfolded),
    fold(count(restFindings, onlyNotices ? "notice" : "more finding"), blocks.slice(unfolded)),
    leftOut > 0 && `${count(leftOut, "finding")} left out. \`merge-preview check --format json\` lists them all.`,
  ]);
}

export function paragraphs(blocks: readonly (string | false | undefined)[]): string {
  return blocks.filter(Boolean).join("\n\n");
}

function fold(label: string, blocks: readonly string[]): string {
  return blocks.length > 0 ? paragraphs([`<details><summary>${label}</summary>`, ...blocks, "</details>"]) : "";
}

function groupBlock({ group, findings }: ShownGroup, toCopy: HintToCopy): string {
  const blocks = findings.map((finding) => findingBlock(finding, toCopy));
  const unfolded = group.hint !== null && blocks.length > UNFOLDED_FINDINGS ? 1 : UNFOLDED_FINDINGS;
  const hidden = group.findingIds.length - findings.length;
  return paragraphs([
    groupHeading(group, findings[0], toCopy),
    ...blocks.slice(0, unfolded),
    fold(`${blocks.length - unfolded} more with this cause`, blocks.slice(unfolded)),
    hidden > 0 && `And ${count(hidden, "other")} with this cause.`,
  ]);
}

function groupHeading(group: FindingGroup, first: Finding, toCopy: HintToCopy): string {
  const size = group.findingIds.length;
  const heading = `### ${capitalise(group.level)}: ${markdownWithPaths(group.cause, pathsOf(first))}`;
  if (group.hint === null || group.hint === (size === 1 ? first.hint : undefined)) return heading;
  const covers = size > 1 ? coversAll(size) : "To say so for the whole directory:";
  return paragraphs([heading, covers, codeBlock(toCopy(group.hint))]);
}

function findingBlock(finding: Finding, toCopy: HintToCopy): string {
  const paths = pathsOf(finding);
  return paragraphs([
    `**${codeSpan(finding.source)}** (${KIND_NAMES[finding.kind]}, id ${codeSpan(finding.id)})`,
    markdownWithPaths(describeFinding(finding), paths),
    ...choicesOf(finding).map((choice) => choiceItem(choice, paths, toCopy)),
  ]);
}

function choiceItem({ label, path, reasons, hint }: Choice, paths: readonly string[], toCopy: HintToCopy): string {
  const place = path === null ? "it was deleted" : codeSpan(path || "./");
  const sentence = `- **${label}:** ${place}. ${markdownWithPaths(reasons, paths)}`.trimEnd();
  return `${sentence}\n${codeBlock(toCopy(hint)).replace(/^/gm, "  ")}`;
}

/** The paths that a finding's sentences are likely to name. */
function pathsOf({ source, picked, suggested, path, candidates }: Finding): string[] {
  const named = [source, picked, suggested, path, ...candidates.map((candidate) => candidate.path)];
  const files = named.filter((each) => each !== null);
  return [...new Set(["./", ...files, ...files.flatMap(parentsOf).map((directory) => `${directory}/`)])];
}
