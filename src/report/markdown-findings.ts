import { parentsOf } from "../engine/objects/path.js";
import type { Finding, FindingGroup, Report } from "../engine/report.js";
import type { HintToCopy } from "./local-command.js";
import { commitLink } from "./markdown-sections.js";
import { codeBlock, codeSpan, fold, markdownWithPaths, paragraphs } from "./markdown-text.js";
import { type ShownGroup, selectFindings } from "./selection.js";
import { awaitingChoice } from "./verdict.js";
import {
  type Choice,
  choicesOf,
  commitsOf,
  count,
  coversAll,
  describeFinding,
  describeMoves,
  KIND_NAMES,
} from "./wording.js";

export interface FindingsStyle {
  toCopy: HintToCopy;
  webUrl?: string;
}

interface Style extends FindingsStyle {
  /** Their choices are the way out, so they are not folded away. */
  awaiting: ReadonlySet<Finding>;
}

const UNFOLDED_FINDINGS = 3;
const UNFOLDED_GROUPS = 5;
const EXAMPLES = 10;
/** For the fixed sentences and folds around a group, and around the whole. */
const FRAME_BYTES = 400;

/** The findings by cause, worst first, in at most `maxBytes`. */
export function findingsMarkdown(report: Report, given: FindingsStyle, maxBytes: number): string {
  const style = { ...given, awaiting: awaitingChoice(report) };
  const { groups, leftOut } = selectFindings(report, {
    total: maxBytes - FRAME_BYTES,
    examples: EXAMPLES,
    cost: (finding, opens) =>
      Buffer.byteLength(`${findingBlock(finding, style)}\n\n`) +
      (opens ? Buffer.byteLength(causeOf(opens, finding) + groupHint(opens, finding, style)) + FRAME_BYTES : 0),
  });
  const blocks = groups.map((shown) => groupBlock(shown, style));
  const unfolded = Math.min(UNFOLDED_GROUPS, groups.filter(({ group }) => group.level !== "notice").length);
  const rest = groups.slice(unfolded);
  const onlyNotices = rest.every(({ group }) => group.level === "notice");
  const restFindings = rest.reduce((total, { group }) => total + group.findingIds.length, 0);
  const omission =
    leftOut > 0 &&
    `This summary has no room for ${count(leftOut, "more finding")}. \`merge-preview check --format json\` lists them all.`;
  return paragraphs([
    ...blocks.slice(0, unfolded),
    rest.length > 0
      ? fold(count(restFindings, onlyNotices ? "notice" : "more finding"), [...blocks.slice(unfolded), omission])
      : omission,
  ]);
}

function groupBlock({ group, findings }: ShownGroup, style: Style): string {
  const [first] = findings;
  const blocks = findings.map((finding) => findingBlock(finding, style));
  const awaits = style.awaiting.has(first);
  const unfolded = blocks.length > UNFOLDED_FINDINGS && (group.hint !== null || !awaits) ? 1 : UNFOLDED_FINDINGS;
  const size = group.findingIds.length;
  const more = blocks.length - unfolded;
  return paragraphs([
    causeOf(group, first),
    awaits && groupHint(group, first, style),
    ...blocks.slice(0, unfolded),
    fold(
      `${more}${size > blocks.length ? ` of the other ${count(size - unfolded, "finding")}` : " more"} with this cause`,
      blocks.slice(unfolded),
    ),
  ]);
}

/** A lone finding's message says it all. */
function causeOf({ cause, findingIds }: FindingGroup, first: Finding): string {
  return findingIds.length > 1 ? `#### Cause: ${markdownWithPaths(cause, pathsOf(first))}` : "";
}

function groupHint({ hint, findingIds: { length } }: FindingGroup, first: Finding, { toCopy }: Style): string {
  if (hint === null || (length === 1 && hint === first.hint)) return "";
  return paragraphs([length > 1 ? coversAll(length) : "To say so for the whole directory:", codeBlock(toCopy(hint))]);
}

function findingBlock(finding: Finding, { toCopy, webUrl, awaiting }: Style): string {
  const paths = pathsOf(finding);
  const commits = commitsOf(finding).map(([words, commit]) => `${words} ${commitLink(commit, webUrl)}.`);
  const choices = choicesOf(finding).map((choice) => choiceItem(choice, paths, toCopy));
  const label = `Finding ${codeSpan(finding.id)}: ${KIND_NAMES[finding.kind]}, ${finding.level}.`;
  return paragraphs([
    [markdownWithPaths(describeFinding(finding), paths), ...commits].join(" "),
    describeMoves(finding)
      .map((move) => `- ${markdownWithPaths(move, paths)}`)
      .join("\n"),
    ...(awaiting.has(finding)
      ? ["Which is right?", ...choices, `<sub>${label}</sub>`]
      : [
          fold(choices.length > 0 ? "Not what you meant? The evidence, and other choices" : "Details", [
            ...choices,
            label,
          ]),
        ]),
  ]);
}

function choiceItem({ label, path, reasons, hint }: Choice, paths: readonly string[], toCopy: HintToCopy): string {
  const place = path === null ? "it was deleted" : codeSpan(path || "./");
  const sentence = `- **${label}:** ${place}. ${markdownWithPaths(reasons, paths)}`.trimEnd();
  return `${sentence}\n${codeBlock(toCopy(hint)).replace(/^/gm, "  ")}`;
}

/** The paths that a finding's sentences are likely to name. */
function pathsOf({ source, picked, suggested, path, candidates, moves = [], passages = [] }: Finding): string[] {
  const named = [source, picked, suggested, path, ...[...candidates, ...moves, ...passages].map((each) => each.path)];
  const files = named.filter((each) => each !== null);
  return [...new Set(["./", ...files, ...files.flatMap(parentsOf).map((directory) => `${directory}/`)])];
}
