import xxhash from "xxhash-wasm";
import { shortId } from "../engine/objects/commit.js";
import type { Report } from "../engine/report.js";
import { type Annotation, spotsOf } from "./annotations.js";
import { clipToBytes } from "./bytes.js";
import type { CheckContext } from "./check-context.js";
import { branchLabel } from "./checkout-steps.js";
import { type Landing, landingOf, REBASE_BUTTON } from "./landing.js";
import { findingsMarkdown } from "./markdown-findings.js";
import { fixSection } from "./markdown-fix.js";
import {
  boundsSection,
  commitLink,
  conflictsSection,
  hintsSection,
  leadSection,
  nameSpan,
  notesSection,
} from "./markdown-sections.js";
import { codeBlock, paragraphs } from "./markdown-text.js";
import { clipHeadline, headline, isLoud, verdictOf, whatHappens } from "./verdict.js";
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
  const after = paragraphs([
    fix !== null && fixSection(fix, names),
    wayOut.last,
    conflictsSection(report),
    hintsSection(report),
    boundsSection(report),
    spots.length > MAX_ANNOTATIONS &&
      `Annotations mark the first ${MAX_ANNOTATIONS} of ${count(spots.length, "place")}.`,
    notesOf(context),
  ]);
  const room = SUMMARY_BYTES - Buffer.byteLength(`${before}\n\n\n\n${after}`);
  const annotations = spots.slice(0, MAX_ANNOTATIONS).map((spot) => spot.annotation());
  if (avoidable)
    for (const each of annotations) if (each.annotation_level === "failure") each.annotation_level = "warning";
  const check = {
    conclusion: conclusionOf(landing, context),
    title: withSettingsMistakes(titleOf(landing, names, context), context),
    summary: paragraphs([
      before,
      findingsMarkdown(report, { toCopy: wayOut.toCopy, webUrl: context.webUrl }, room),
      after,
    ]),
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
    title: withSettingsMistakes("Could not preview this merge", context),
    summary: paragraphs([
      `The merge of ${sides} was not checked, for this reason:`,
      codeBlock(clipToBytes(cause.trim(), CAUSE_BYTES)),
      `Re-run the ${context.workflow ? "workflow" : "check"} to try again, or run \`merge-preview check\` in a checkout.`,
      notesOf(context),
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

function titleOf(landing: Landing, names: SideNames, { pushedFix, failOn }: CheckContext): string {
  const { report, safeButtons } = landing;
  if (isAvoidable(landing)) {
    // A hint that the merge has already obeyed still says where the rebase goes wrong.
    const findings = report.findings.map((each) => (isLoud(each) ? { ...each, status: "open" as const } : each));
    const why =
      verdictOf(report) === "undecided" || !findings.some(isLoud)
        ? "git may misplace changes"
        : whatHappens({ ...report, findings }, names);
    // A check that fails disables every button.
    const lead = failOn === "warning" ? "In a rebase" : `Use ${safeButtons}: with ${REBASE_BUTTON}`;
    return clipHeadline(`${lead}, ${why}`);
  }
  const title = headline(report, names);
  return pushedFix && verdictOf(report) === "fine"
    ? `${title}. Fixed in ${shortId(pushedFix)}: pull before you push again`
    : title;
}

function withSettingsMistakes(title: string, { settingsMistakes = [] }: CheckContext): string {
  const { length } = settingsMistakes;
  return length > 0
    ? `${title}. The settings file has ${length === 1 ? "a mistake" : count(length, "mistake")}`
    : title;
}

function pushedSection({ pushedFix, webUrl, headName, workflow }: CheckContext): string {
  if (!pushedFix) return "";
  return paragraphs([
    `**The fix was pushed to ${nameSpan(headName)} as ${commitLink(pushedFix, webUrl)}.** Run \`git pull\` before you push again.`,
    workflow?.ownToken && NO_WORKFLOWS,
  ]);
}

function notesOf({ settingsMistakes = [], notes }: CheckContext): string {
  return paragraphs([notesSection("Mistakes in the settings", settingsMistakes), notesSection("Notes", notes)]);
}

export function withDigest(check: Omit<RenderedCheck, "digest">, unshown?: unknown): RenderedCheck {
  return { ...check, digest: h64ToString(JSON.stringify([check, unshown])) };
}
