import { certaintyOfDraft } from "../audit/draft.js";
import { isReplaced } from "../corrections/reading/interpret.js";
import { formatHint } from "../hints/grammar.js";
import type { Hint } from "../hints/hint.js";
import { diffTrees } from "../merge/changes.js";
import { opposite } from "../merge/sides.js";
import { comparePaths } from "../objects/path.js";
import type { Fix, PathChange } from "../report.js";
import { type Cause, suggestedHints } from "./causes.js";
import { addCorrections } from "./fix-corrections.js";
import { diffFiles } from "./fix-diff.js";
import type { HintedMerge } from "./hinted-merge.js";
import type { JudgedDraft } from "./judge.js";

/** Where the evidence is thin, a person must decide first. Where git is right, there is nothing to fix. */
function isSafeToTake({ status, conflicted, draft }: JudgedDraft): boolean {
  return status === "open" && certaintyOfDraft(draft) === "firm" && (conflicted || !draft.standing);
}

/** The commit that the given hints and the firm suggestions lead to, unless it would change nothing. */
export async function planFix(
  given: HintedMerge,
  causes: readonly Cause[],
  withHints: (hints: readonly Hint[]) => Promise<HintedMerge>,
  diffBytes: number | undefined,
): Promise<Fix | null> {
  const { merge } = given.main;
  const fitting = given.hints.filter((_, index) =>
    [...given.readings.values()].some(({ problems }) => !problems[index]),
  );
  const safe = causes.flatMap((cause) => {
    const members = cause.members.filter(isSafeToTake);
    return members.length === cause.members.length ? [cause] : [{ ...cause, members, hint: undefined }];
  });
  const hints = [...suggestedHints(safe, 2), ...fitting];
  if (hints.length === 0) return null;

  const hinted = await withHints(hints);
  const { result, repair } = await hinted.correct();
  if (!repair && result.tree === merge.result.tree && result.clean === merge.result.clean) return null;
  const { clean, tree, conflictedPaths } = repair ?? result;
  const before = repair ? merge.trees[merge.head] : merge.result.tree;
  const { added, deleted, after } = await diffTrees(merge.workspace, before, tree);
  const changes = [
    ...added.all.map(({ path }): PathChange => ({ path, change: "added" })),
    ...deleted.all.map(({ path }): PathChange => ({ path, change: "removed" })),
    ...after.all.map(({ path }): PathChange => ({ path, change: "modified" })),
  ].sort((a, b) => comparePaths(a.path, b.path));
  const readings = [...hinted.readings.values()];
  const inForce = hints.filter((_, index) => !isReplaced(readings, index));
  const shownAgainst = merge.trees[repair ? merge.head : opposite(merge.head)];
  const paths = changes.map(({ path }) => path);
  const diff =
    diffBytes === undefined ? undefined : await diffFiles(merge.workspace, [shownAgainst, tree], paths, diffBytes);
  if (diff && diffBytes && !repair) await addCorrections(diff, { merge, tree, judged: hinted.judged }, diffBytes);
  return {
    kind: repair ? "commit" : "merge",
    clean,
    tree,
    conflictedPaths,
    hints: [...new Set(inForce.map(formatHint).reverse())].reverse(),
    changes,
    ...(diff ? { diff } : {}),
  };
}
