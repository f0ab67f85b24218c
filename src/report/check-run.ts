import xxhash from "xxhash-wasm";
import { shortId } from "../engine/objects/commit.js";
import type { Report } from "../engine/report.js";
import { type Annotation, spotsOf } from "./annotations.js";
import { clipToBytes } from "./bytes.js";
import type { CheckContext } from "./check-context.js";
import { branchLabel } from "./checkout-steps.js";
import { fitTitle, headline, type Wording, whatHappens } from "./headline.js";
import { type Landing, landingOf, REBASE_BUTTON } from "./landing.js";
import { findingsSection } from "./markdown-findings.js";
import { fixSection } from "./markdown-fix.js";
import {
  boundsSection,
  commitLink,
  conflictsSection,
  hintsSections,
  leadSection,
  nameSpan,
  notesSection,
  RANK,
} from "./markdown-sections.js";
import { codeBlock, paragraphs, unfoldedLines } from "./markdown-text.js";
import { fitScreen, fixed, SCREEN_LINES, type Section } from "./screen.js";
import { ShortPaths, type ShowPath } from "./short-paths.js";
import { isLoud, verdictOf } from "./verdict.js";
import { wayOutOf } from "./way-out.js";
import { count, NO_WORKFLOWS, type SideNames } from "./wording.js";

export type { Annotation, CheckContext };

export interface CheckAction {
  label: string;
  description: string;
  identifier: string;
}

export interface RenderedCheck {
  conclusion: "success" | "neutral" | "failure";
  title: string;
  summary: string;
  annotations: Annotation[];
  actions: CheckAction[];
  /** Equal digests mean that publishing again would tell the reader nothing new. */
  digest: string;
}

const APPLY_FIX: Readonly<CheckAction> = {
  label: "Apply fix",
  description: "Push the corrected merge to this branch",
  identifier: "apply-fix",
};

/** GitHub counts its 65,535 "characters" in bytes. The rest is for the list of pull requests that share a head. */
const SUMMARY_BYTES = 60_000;
/** Each 50 cost a request. */
const MAX_ANNOTATIONS = 200;
/** The list of pull requests that share a head needs a few lines too, and a refactoring's impact on others a few more. */
const SUMMARY_LINES = SCREEN_LINES - 6;
const IMPACT_LINES = 6;
const CAUSE_BYTES = 4_000;

const { h64ToString } = await xxhash();

/** The check run for a merge's report. It names no base commit or tree, so a base that moves to no effect changes nothing. */
export function renderCheck(merge: Report, context: CheckContext): RenderedCheck {
  const landing = landingOf(merge, context);
  const { report } = landing;
  const names = { baseName: context.baseName, headName: branchLabel(context) };
  const wayOut = wayOutOf(landing, context);
  // The other buttons are safe, so there is nothing to fix, and nothing is worse than a warning.
  const avoidable = isAvoidable(landing);
  const fix = avoidable ? null : report.fix;
  const spots = spotsOf(report, { ...names, ...wayOut }).filter(({ placed }) => placed);
  const before = paragraphs([
    pushedSection(context),
    wayOut.first,
    report.findings.some(isLoud) && "### What happens",
    leadSection(report, names),
  ]);
  const capped = `Annotations mark the first ${MAX_ANNOTATIONS} of ${count(spots.length, "place")}.`;
  const after = [
    ...(fix ? [fixSection(report, fix, RANK.fix)] : []),
    fixed(wayOut.last),
    conflictsSection(report),
    ...hintsSections(report),
    boundsSection(report),
    fixed(spots.length > MAX_ANNOTATIONS ? capped : ""),
    ...notesOf(context),
  ];
  const largest = ({ forms }: Section): number => Math.max(...forms.map((form) => Buffer.byteLength(`${form}\n\n`)));
  const room = [fixed(before), ...after].reduce((left, section) => left - largest(section), SUMMARY_BYTES);
  const findings = findingsSection(
    report,
    { ...names, toCopy: wayOut.toCopy, webUrl: context.webUrl },
    room,
    RANK.findings,
  );
  const annotations = spots.slice(0, MAX_ANNOTATIONS).map((spot) => spot.annotation());
  if (avoidable)
    for (const each of annotations) if (each.annotation_level === "failure") each.annotation_level = "warning";
  const check = {
    conclusion: conclusionOf(landing, context),
    title: titleOf(landing, names, context),
    summary: fitScreen(
      [fixed(before), findings, ...after],
      SUMMARY_LINES - (report.findings.some(({ side }) => side === "head") ? IMPACT_LINES : 0),
      unfoldedLines,
    ),
    annotations,
    actions: wayOut.button ? [{ ...APPLY_FIX }] : [],
  };
  // The summary may show only a part of the fix that the button applies.
  return withDigest(check, [fix?.hints, fix?.changes]);
}

/** The check run for a preview that could not be made. `cause` is plain text. */
export function renderFailure(cause: string, context: CheckContext): RenderedCheck {
  const sides = `${nameSpan(branchLabel(context))} into ${nameSpan(context.baseName)}`;
  return withDigest({
    conclusion: context.failOnError ? "failure" : "neutral",
    title: `Could not preview this merge${settingsNote(context)}`,
    summary: paragraphs([
      `The merge of ${sides} was not checked, for this reason:`,
      codeBlock(clipToBytes(cause.trim(), CAUSE_BYTES)),
      `Re-run the ${context.workflow ? "workflow" : "check"} to try again, or run \`merge-preview check\` in a checkout.`,
      fitScreen(notesOf(context), SUMMARY_LINES / 2, unfoldedLines),
    ]),
    annotations: [],
    actions: [],
  });
}

const isAvoidable = ({ report, safeButtons }: Landing): boolean =>
  safeButtons !== undefined && report.method === "rebase";

function conclusionOf(landing: Landing, { failOn }: CheckContext): RenderedCheck["conclusion"] {
  const verdict = isAvoidable(landing) ? "undecided" : verdictOf(landing.report);
  if (verdict === "wrong" || verdict === "overruled") return failOn === "never" ? "neutral" : "failure";
  if (verdict === "undecided" || landing.safeButtons) return failOn === "warning" ? "failure" : "neutral";
  return verdict === "conflict" ? "neutral" : "success";
}

function titleOf(landing: Landing, names: SideNames, context: CheckContext): string {
  const { report, safeButtons } = landing;
  const { pushedFix, failOn } = context;
  const note = settingsNote(context);
  if (!isAvoidable(landing)) {
    const isFixed = pushedFix && verdictOf(report) === "fine";
    return headline(
      report,
      names,
      (isFixed ? `. Fixed in ${shortId(pushedFix)}: pull before you push again` : "") + note,
    );
  }
  // A hint that the merge has already obeyed still says where the rebase goes wrong.
  const findings = report.findings.map((each) => (isLoud(each) ? { ...each, status: "open" as const } : each));
  const isVague = verdictOf(report) === "undecided" || !findings.some(isLoud);
  const why = (show: ShowPath, isBrief: boolean): string =>
    (isVague ? "git may misplace changes" : whatHappens({ ...report, findings }, names, show, isBrief)) + note;
  // A check that fails disables every button.
  const wordings: Wording[] =
    failOn === "warning"
      ? [(show) => `In a rebase, ${why(show, false)}`, (show) => `In a rebase, ${why(show, true)}`]
      : [
          (show) => `Use ${safeButtons}: with ${REBASE_BUTTON}, ${why(show, false)}`,
          () => `Use ${safeButtons}${note || `, not ${REBASE_BUTTON}`}`,
        ];
  return fitTitle(ShortPaths.of(report), ...wordings);
}

function settingsNote({ settingsMistakes: { length } = [] }: CheckContext): string {
  return length > 0 ? `. The settings file has ${length === 1 ? "a mistake" : count(length, "mistake")}` : "";
}

function pushedSection({ pushedFix, webUrl, headName, workflow }: CheckContext): string {
  if (!pushedFix) return "";
  return paragraphs([
    `**The fix was pushed to ${nameSpan(headName)} as ${commitLink(pushedFix, webUrl)}.** Run \`git pull\` before you push again.`,
    workflow?.ownToken && NO_WORKFLOWS,
  ]);
}

function notesOf({ settingsMistakes = [], notes }: CheckContext): Section[] {
  return [
    notesSection("Mistakes in the settings", settingsMistakes, RANK.mistakes),
    notesSection("Notes", notes, RANK.mistakes),
  ];
}

export function withDigest(check: Omit<RenderedCheck, "digest">, unshown?: unknown): RenderedCheck {
  return { ...check, digest: h64ToString(JSON.stringify([check, unshown])) };
}
