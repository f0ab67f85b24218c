import { overrulesGit } from "../audit/draft.js";
import { withdrawn } from "../audit/try-out.js";
import { moveBetween } from "../lineage/directories/move-between.js";
import { lookUpFiles } from "../objects/look-up.js";
import { isInside, type Path, reroot } from "../objects/path.js";
import { sameVersion } from "../objects/tree.js";
import { findTrace } from "../replay/still-wrong.js";
import type { JudgedDraft } from "./judge.js";

/** Whether a second guess is about `place`, the file in which a first has left another file's edit. */
export const guessesAgain = (first: JudgedDraft, second: JudgedDraft, place: Path | null | undefined): boolean =>
  first.status !== "settled" &&
  !first.draft.references &&
  !second.draft.references &&
  !first.draft.passages &&
  !second.draft.passages &&
  place === second.draft.source &&
  place !== first.draft.source;

/** The earlier wrong guess that had put an edit in the file about which git now guesses wrong again. */
export async function findEarlierGuess(
  earlier: readonly JudgedDraft[],
  second: JudgedDraft,
): Promise<JudgedDraft | undefined> {
  const { trees, head } = second.audit.merge;
  for (const first of earlier.toReversed()) {
    const { audit, draft } = first;
    if (
      guessesAgain(first, second, draft.picked) &&
      (await findTrace(audit.merge, draft, trees[head])) === draft.picked
    )
      return first;
  }
  return undefined;
}

/** Where a path would be, had it gone the way that a finding's file should have. */
function movedAlike(path: Path, { draft: { source, suggestion } }: JudgedDraft): Path | undefined {
  if (!suggestion?.path) return undefined;
  const { from, to } = moveBetween(source, suggestion.path);
  return isInside(path, from) ? reroot(path, from, to) : undefined;
}

/** Whether the second guess took the misplaced edit, and nothing else, to where it belonged all along. */
export async function cancelOut(first: JudgedDraft, second: JudgedDraft): Promise<boolean> {
  const meant = first.draft.suggestion?.path;
  const areSure = [first, second].every(({ status, draft }) => status === "open" && overrulesGit(draft));
  if (!meant || !areSure || movedAlike(meant, second) !== second.draft.picked) return false;
  const { workspace, trees, head } = second.audit.merge;
  const [[misplaced], [carried]] = await Promise.all(
    [first.audit.merge.result.tree, trees[head]].map((tree) => lookUpFiles(workspace, tree, [second.draft.source])),
  );
  return sameVersion(misplaced, carried);
}

/** To put right only one of two such guesses would leave the edit in a wrong file, so neither suggests a hint. */
export function leftToAPerson(finding: JudgedDraft): JudgedDraft {
  const { draft, status } = finding;
  if (status !== "open" || !draft.suggestion) return finding;
  const message = `${draft.message} Git guesses wrong about this edit twice, so it has to be moved by hand.`;
  return { ...finding, draft: { ...withdrawn(draft), message } };
}
