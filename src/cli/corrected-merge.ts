import type { Report } from "../engine/report.js";
import type { Checkout } from "../git/checkout/checkout.js";
import type { GitsMerge } from "../git/checkout/gits-merge.js";
import { disputedPaths, overlay, pathsBetween } from "../git/checkout/overlay.js";
import type { Outcome, StepPreviewer } from "./step-previewer.js";

/** Such as a directory that was split: git stops, and marks no file. */
function hasUnmarkedConflict(report: Report): boolean {
  const { conflicts, conflictedPaths } = report.corrected ?? report.merge;
  const marked = new Set(conflictedPaths);
  return conflicts.some(({ paths }) => !paths.some((path) => marked.has(path)));
}

/** Git's merge, changed at just those paths at which the hints behind `wanted` change the engine's. */
export async function correctGitsMerge(
  checkout: Checkout,
  gits: GitsMerge,
  preview: StepPreviewer,
  wanted: Outcome,
): Promise<Outcome> {
  const { report } = wanted;
  const uncorrected = { result: gits, gitsMessages: gits.messages };
  if (report.corrected === null) return { ...uncorrected, report };
  const expected = await preview([], { standing: false });
  const paths = await pathsBetween(checkout, expected.result, wanted.result);
  // Git may have got there by itself, as when `merge.renormalize` lets a deletion stand.
  const isThere = gits.clean && (await pathsBetween(checkout, gits, wanted.result)).length === 0;
  const disputed = isThere ? [] : await disputedPaths(checkout, gits, expected.result, paths);
  if (disputed.length > 0) return { ...uncorrected, report: expected.report, disputed };

  const files = paths.length > 0 ? await overlay(checkout, gits, wanted.result, paths) : gits;
  const stopsUnforeseen = !gits.clean && gits.stages.length === 0 && !hasUnmarkedConflict(expected.report);
  const clean = files.stages.length === 0 && !hasUnmarkedConflict(report) && !stopsUnforeseen;
  return { report, result: { tree: files.tree, stages: files.stages, clean }, gitsMessages: gits.messages };
}
