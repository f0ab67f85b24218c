import { audit } from "../audit/audit.js";
import { type Draft, pathsOf } from "../audit/draft.js";
import { Inquiry } from "../audit/inquiry.js";
import { groupBy, isDefined } from "../collections.js";
import { interpretHints } from "../hints/interpret.js";
import { mergeAsDecided } from "../hints/overrule.js";
import { type CommitMerge, mergeCommits } from "../merge/merge-commits.js";
import type { MergeResult } from "../merge/resolve.js";
import { lookUpFiles } from "../objects/look-up.js";
import { sameVersion } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import type { PreviewOptions } from "../options.js";

/** A draft whose suggestion has been run through the engine. */
export interface TriedDraft extends Draft {
  mergesCleanly: boolean | null;
}

/** One merge and what is doubtful in it. Hints play no part yet, so that a finding keeps its id once answered. */
export interface Analysis {
  merge: CommitMerge;
  drafts: TriedDraft[];
  boundsReached: Set<string>;
}

export const conflictsIn = (draft: Draft, merge: CommitMerge, result: MergeResult): boolean =>
  pathsOf(draft, merge).some((path) => result.stages.has(path));

/** Drops each cohort of drafts at whose paths `other` is the same as git's result. */
export async function dropHarmless<D extends Draft>(
  merge: CommitMerge,
  drafts: readonly D[],
  other: MergeResult,
): Promise<D[]> {
  const { workspace, result } = merge;
  const cohorts = [...groupBy(drafts, ({ cohort }) => cohort)].filter(([cohort]) => cohort !== undefined);
  const harmless = new Set<string | undefined>();
  // One member nearly always settles it, so the rest are looked at only if it does not.
  for (const sampleSize of [1, Number.POSITIVE_INFINITY]) {
    const open = sampleSize === 1 ? cohorts : cohorts.filter(([cohort]) => harmless.has(cohort));
    const places = open.flatMap(([cohort, members]) =>
      members
        .slice(0, sampleSize)
        .flatMap((draft) => pathsOf(draft, merge))
        .map((path) => ({ cohort, path })),
    );
    const paths = places.map(({ path }) => path);
    const before = await lookUpFiles(workspace, result.tree, paths);
    const after = await lookUpFiles(workspace, other.tree, paths);
    for (const [cohort] of open) harmless.add(cohort);
    for (const [index, { cohort, path }] of places.entries()) {
      if (!sameVersion(before[index], after[index]) || result.stages.has(path) !== other.stages.has(path))
        harmless.delete(cohort);
    }
  }
  return drafts.filter(({ cohort }) => !harmless.has(cohort));
}

/** Tries all the suggestions together. One that the engine cannot apply is withdrawn. */
async function tryOut(merge: CommitMerge, drafts: readonly Draft[]): Promise<TriedDraft[]> {
  const suggestions = drafts.map(({ suggestion }) => suggestion).filter(isDefined);
  if (suggestions.length === 0) return drafts.map((draft) => ({ ...draft, mergesCleanly: null }));
  const { decisions, problems } = await interpretHints(
    merge,
    suggestions.map(({ hint }) => hint),
  );
  const unusable = new Set(suggestions.filter((_, index) => problems[index]));
  const trial = await mergeAsDecided(merge, decisions);
  const tried = drafts.map((draft): TriedDraft => {
    if (draft.suggestion && !unusable.has(draft.suggestion))
      return { ...draft, mergesCleanly: !conflictsIn(draft, merge, trial) };
    return {
      ...draft,
      suggestion: undefined,
      cohort: undefined,
      weight: draft.suggestion ? "thin" : draft.weight,
      mergesCleanly: null,
    };
  });
  return dropHarmless(merge, tried, trial);
}

async function withoutIgnored(drafts: Draft[], globs: readonly string[]): Promise<Draft[]> {
  if (drafts.length === 0 || globs.length === 0) return drafts;
  const { default: picomatch } = await import("picomatch");
  const isIgnored = picomatch([...globs], { dot: true });
  return drafts.filter(({ source }) => !isIgnored(source));
}

export async function analyse(workspace: Workspace, options: PreviewOptions): Promise<Analysis> {
  const merge = await mergeCommits(workspace, options);
  const inquiry = new Inquiry(merge);
  const drafts = await audit(inquiry);
  const wanted = await withoutIgnored(drafts, options.ignore ?? []);
  return { merge, drafts: await tryOut(merge, wanted), boundsReached: inquiry.boundsReached };
}
