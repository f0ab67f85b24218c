import { groupBy, isDefined } from "../collections.js";
import { mergeAsDecided } from "../corrections/overrule.js";
import { interpretHints } from "../corrections/reading/interpret.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import { conflictsAt, type MergeResult } from "../merge/resolve.js";
import { lookUpFiles } from "../objects/look-up.js";
import { sameVersion } from "../objects/tree.js";
import type { Audit } from "./audit.js";
import { type Draft, pathsOf } from "./draft.js";

export const conflictsIn = (draft: Draft, merge: CommitMerge, result: MergeResult): boolean =>
  pathsOf(draft, merge).some((path) => conflictsAt(result, path));

/** Drops the drafts of each `dropKey` at whose paths `other` is the same as git's result. */
export async function dropHarmless(merge: CommitMerge, drafts: readonly Draft[], other: MergeResult): Promise<Draft[]> {
  const { workspace, result } = merge;
  const sets = [...groupBy(drafts, ({ dropKey }) => dropKey)].filter(([dropKey]) => dropKey !== undefined);
  const harmless = new Set<string | undefined>();
  // One member nearly always settles it, so the rest are looked at only if it does not.
  for (const sampleSize of [1, Number.POSITIVE_INFINITY]) {
    const open = sampleSize === 1 ? sets : sets.filter(([dropKey]) => harmless.has(dropKey));
    const places = open.flatMap(([dropKey, members]) =>
      members
        .slice(0, sampleSize)
        .flatMap((draft) => pathsOf(draft, merge))
        .map((path) => ({ dropKey, path })),
    );
    const paths = places.map(({ path }) => path);
    const before = await lookUpFiles(workspace, result.tree, paths);
    const after = await lookUpFiles(workspace, other.tree, paths);
    for (const [dropKey] of open) harmless.add(dropKey);
    for (const [index, { dropKey, path }] of places.entries()) {
      if (!sameVersion(before[index], after[index]) || result.stages.has(path) !== other.stages.has(path))
        harmless.delete(dropKey);
    }
  }
  return drafts.filter(({ dropKey }) => !harmless.has(dropKey));
}

/** A draft whose suggestion would not do what it says. */
export const withdrawn = (draft: Draft): Draft => ({
  ...draft,
  suggestion: undefined,
  dropKey: undefined,
  standing: undefined,
});

/** Tries all the suggestions together. One that the engine cannot apply, or that sends its file elsewhere, is withdrawn. */
export async function tryOut(audit: Audit, drafts: readonly Draft[]): Promise<Draft[]> {
  const { merge } = audit;
  const suggestions = drafts.map(({ suggestion }) => suggestion).filter(isDefined);
  if (suggestions.length === 0) return [...drafts];
  const { decisions, problems } = await interpretHints(
    audit,
    suggestions.map(({ hint }) => hint),
  );
  const invalid = new Set(suggestions.filter((_, index) => problems[index]));
  const misfires = ({ suggestion, subjects: [subject], source }: Draft): boolean =>
    suggestion !== undefined &&
    (invalid.has(suggestion) ||
      (["move", "deleted"].includes(suggestion.hint.kind) &&
        !source.endsWith("/") &&
        decisions.on(subject)?.to !== suggestion.path));
  if (drafts.some(misfires))
    return tryOut(
      audit,
      drafts.map((draft) => (misfires(draft) ? withdrawn(draft) : draft)),
    );
  const trial = await mergeAsDecided(merge, decisions);
  const tried = drafts.map((draft) =>
    draft.suggestion ? { ...draft, mergesCleanly: !conflictsIn(draft, merge, trial) } : draft,
  );
  return dropHarmless(merge, tried, trial);
}
