import type { Finding, FindingGroup, Report } from "../engine/report.js";
import { clipStart } from "./bytes.js";
import { causeRows } from "./cause-rows.js";
import { type Choice, choicesOf, describeChoice } from "./choices.js";
import type { HintToCopy } from "./local-command.js";
import { commitLink, list } from "./markdown-sections.js";
import { codeBlock, codeSpan, fold, markdownWithPaths, paragraphs } from "./markdown-text.js";
import type { Section } from "./screen.js";
import { type ShownGroup, selectFindings } from "./selection.js";
import { directoriesOf, pathsNamedBy, ShortPaths, type ShowPath } from "./short-paths.js";
import { awaitingChoice, isAdvice, isLoud } from "./verdict.js";
import { commitsOf, count, coversAll, describeFinding, describeMoves, KIND_NAMES, type SideNames } from "./wording.js";

export interface FindingsStyle extends SideNames {
  toCopy: HintToCopy;
  webUrl?: string;
}

interface Style extends FindingsStyle {
  /** Their choices are the way out, so they have no fold of their own. */
  awaiting: ReadonlySet<Finding>;
  show: ShowPath;
}

/** Up to so many are told in full, if there is room. More are a row for each cause. */
const TOLD_IN_FULL = 3;
/** How many rows there are on a full screen, and on one with room. */
const ROWS = [6, 15];
const EXAMPLES = 10;
const PATH_BYTES = 500;
/** For the fixed sentences and folds around a group. */
const FRAME_BYTES = 400;

/** The findings by cause, worst first, in at most `maxBytes`. */
export function findingsSection(report: Report, given: FindingsStyle, maxBytes: number, rank: number): Section {
  const paths = ShortPaths.of(report);
  const style = {
    ...given,
    awaiting: awaitingChoice(report),
    show: (path: string) => clipStart(paths.inSentence(path), PATH_BYTES),
  };
  const prefix = paths.prefix && `These paths are in ${codeSpan(clipStart(paths.prefix, PATH_BYTES))}.`;
  const causes = causeRows(report, given).map(({ text, paths }) => markdownWithPaths(text, paths, style.show));
  const rowLists = ROWS.map((most) => list(causes, most));
  const { groups, leftOut } = selectFindings(report, {
    total: maxBytes - 2 * FRAME_BYTES - Buffer.byteLength(prefix + rowLists[1]),
    examples: EXAMPLES,
    cost: (finding, opens) =>
      Buffer.byteLength(`${findingBlock(finding, style)}\n\n`) +
      (opens ? Buffer.byteLength(causeOf(opens, finding, style) + groupHint(opens, finding, style)) + FRAME_BYTES : 0),
  });
  const omission =
    leftOut > 0 &&
    `This summary has no room for ${count(leftOut, "more finding")}. \`merge-preview check --format json\` lists them all.`;
  const isQuiet = ({ findings }: ShownGroup): boolean =>
    findings.every((each) => !isLoud(each) || isAdvice(each, report));
  const isAsked = ({ findings }: ShownGroup): boolean => findings.some((each) => style.awaiting.has(each));
  const loud = groups.filter((shown) => !isQuiet(shown));
  const sizeOf = (some: readonly ShownGroup[]): number =>
    some.reduce((sum, { group }) => sum + group.findingIds.length, 0);
  const blocksOf = (some: readonly ShownGroup[]): string[] => some.map((shown) => groupBlock(shown, style));
  const [asked, others, quiet] = [
    loud.filter(isAsked),
    loud.filter((shown) => !isAsked(shown)),
    groups.filter(isQuiet),
  ];
  const notices = fold(count(sizeOf(quiet), "notice"), [loud.length === 0 && prefix, ...blocksOf(quiet)]);
  const lead = loud.length > 0 && prefix;
  const briefs = rowLists.map((rows) =>
    paragraphs([
      lead,
      rows,
      fold("The open questions, with a line for each answer", blocksOf(asked)),
      fold(`${asked.length > 0 ? "The other findings" : "Each finding"} in full`, [
        ...blocksOf(others),
        others.length > 0 && omission,
      ]),
      notices,
      others.length === 0 && omission,
    ]),
  );
  const isFew = sizeOf(loud) <= TOLD_IN_FULL && loud.length > 0;
  return { forms: [...briefs, ...(isFew ? [paragraphs([lead, ...blocksOf(loud), notices, omission])] : [])], rank };
}

function groupBlock({ group, findings }: ShownGroup, style: Style): string {
  const [first] = findings;
  const blocks = findings.map((finding) => findingBlock(finding, style));
  const awaits = style.awaiting.has(first);
  const unfolded = blocks.length > TOLD_IN_FULL && (group.hint !== null || !awaits) ? 1 : TOLD_IN_FULL;
  const size = group.findingIds.length;
  const more = blocks.length - unfolded;
  return paragraphs([
    causeOf(group, first, style),
    awaits && groupHint(group, first, style),
    ...blocks.slice(0, unfolded),
    fold(
      `${more}${size > blocks.length ? ` of the other ${count(size - unfolded, "finding")}` : " more"} with this cause`,
      blocks.slice(unfolded),
    ),
  ]);
}

/** Only a shared move says more than the findings' own messages do. */
function causeOf(group: FindingGroup, first: Finding, { show }: Style): string {
  if (group.findingIds.length === 1 || !group.move) return "";
  return `#### Cause: ${markdownWithPaths(group.cause, [...pathsNamedBy(first), ...directoriesOf(group)], show)}`;
}

function groupHint({ hint, findingIds: { length } }: FindingGroup, first: Finding, { toCopy }: Style): string {
  if (hint === null || (length === 1 && hint === first.hint)) return "";
  return paragraphs([length > 1 ? coversAll(length) : "To say so for the whole directory:", codeBlock(toCopy(hint))]);
}

function findingBlock(finding: Finding, style: Style): string {
  const { webUrl, awaiting, show } = style;
  const paths = pathsNamedBy(finding);
  const commits = commitsOf(finding).map(([words, commit]) => `${words} ${commitLink(commit, webUrl)}.`);
  const choices = choicesOf(finding).map((choice) => choiceItem(choice, paths, style));
  const label = `Finding ${codeSpan(finding.id)} on ${codeSpan(finding.source || "./")}: ${KIND_NAMES[finding.kind]}, ${finding.level}.`;
  const story = [markdownWithPaths(describeFinding(finding), paths, show), ...commits].join(" ");
  const moves = describeMoves(finding)
    .map((move) => `- ${markdownWithPaths(move, paths, show)}`)
    .join("\n");
  if (awaiting.has(finding))
    return paragraphs([
      story,
      choices.length > 1 && "Which is right?",
      choices.join("\n"),
      fold("Details", [moves, label]),
    ]);
  const details = choices.length > 0 ? "Not what you meant? The evidence, and other choices" : "Details";
  return paragraphs([
    story,
    fold(details, [moves, moves && choices.length > 0 && "The choices:", choices.join("\n"), label]),
  ]);
}

function choiceItem(choice: Choice, paths: readonly string[], { toCopy, show }: Style): string {
  const what = describeChoice(choice, (path) => codeSpan(show(path || "./")));
  const sentence = `- **${choice.label}:** ${what}. ${markdownWithPaths(choice.reasons, paths, show)}`.trimEnd();
  return `${sentence}\n${codeBlock(toCopy(choice.hint)).replace(/^/gm, "  ")}`;
}
