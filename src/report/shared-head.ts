import { clipToBytes } from "./bytes.js";
import { type RenderedCheck, withDigest } from "./check-run.js";
import { clipTitle } from "./headline.js";
import { nameSpan } from "./markdown-sections.js";
import { escapeMarkdown, paragraphs } from "./markdown-text.js";
import { count } from "./wording.js";

export interface PullCheck {
  pull: number;
  baseName: string;
  check: RenderedCheck;
}

const WORST_FIRST: readonly RenderedCheck["conclusion"][] = ["failure", "neutral", "success"];
const LISTED = 5;
const TITLE_BYTES = 200;

/**
 * GitHub shows one check for a commit, however many pull requests have it as their head.
 * This is the first of the worst, under a list of them all. Its button is for the `pull` that is returned.
 */
export function sharedHeadCheck(checks: readonly PullCheck[]): PullCheck {
  const rank = ({ check }: PullCheck): number => WORST_FIRST.indexOf(check.conclusion);
  const sorted = checks.toSorted((a, b) => rank(a) - rank(b));
  const [worst] = sorted;
  if (sorted.length === 1) return worst;
  const { digest: _digest, title, summary, annotations, ...rest } = worst.check;
  const line = ({ pull, baseName, check }: PullCheck): string =>
    `- #${pull} into ${nameSpan(baseName)}: ${escapeMarkdown(clipToBytes(check.title, TITLE_BYTES))}`;
  const lines = sorted.slice(0, LISTED).map(line);
  if (sorted.length > LISTED) lines.push(`- and ${count(sorted.length - LISTED, "other")}`);
  const check = {
    ...rest,
    title: clipTitle(`#${worst.pull}: ${title}`),
    summary: paragraphs([
      `${count(sorted.length, "pull request")} have this commit as their head, so they share this check. It shows the worst verdict.`,
      lines.join("\n"),
      `What follows is for #${worst.pull}, and its comments belong there.`,
      "---",
      summary,
    ]),
    annotations: annotations.map((each) => ({ ...each, title: `#${worst.pull}: ${each.title}` })),
  };
  const digests = sorted.map((each) => each.check.digest);
  return { ...worst, check: withDigest(check, digests) };
}
