import { groupBy, increment, isDefined } from "../collections.js";
import type { CommitSet } from "../history/commit-marks.js";
import type { Fork } from "../history/merge-bases.js";
import type { Commit } from "../objects/commit.js";
import { lookUpFiles } from "../objects/look-up.js";
import type { LoadedCommit, Repository } from "../objects/repository.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular, sameVersion, type Version } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { type Change, CommitDiff } from "./commit-diff.js";
import { blobsOf, digestPatches } from "./patch.js";

/** Parents before children, and of a merge, the first parent's commits before the second's. */
function inRebaseOrder(repository: Repository, tip: LoadedCommit, own: CommitSet): Commit[] {
  const children = new Map<ObjectId, number>();
  for (const { parents } of own.all) for (const parent of parents) increment(children, parent);
  const order: Commit[] = [];
  for (const ready = own.has(tip) ? [tip] : []; ready.length > 0; ) {
    const commit = ready.pop() as LoadedCommit;
    order.push(commit);
    for (const parent of repository.parentsOf(commit) as LoadedCommit[]) {
      children.set(parent.id, (children.get(parent.id) as number) - 1);
      if (children.get(parent.id) === 0 && own.has(parent)) ready.push(parent);
    }
  }
  return order.reverse();
}

/** Reads the picks' changes, and returns those of upstream's commits that change the same files as one of them. */
async function readWithLookAlikes(
  workspace: Workspace,
  picks: readonly CommitDiff[],
  upstream: readonly CommitDiff[],
): Promise<readonly CommitDiff[]> {
  let alike = upstream;
  while (!picks.every(({ isComplete }) => isComplete)) {
    await CommitDiff.deepen(workspace, [...picks, ...alike]);
    const outlines = new Set(picks.map(({ outline }) => outline));
    alike = alike.filter(({ outline }) => outlines.has(outline));
  }
  return alike;
}

/** The changes to each file that base has in another version than the picks start from. Their steps will merge these. */
async function changesToMerge(
  workspace: Workspace,
  picks: readonly CommitDiff[],
  base: ObjectId,
): Promise<{ inBase: Version | undefined; changes: Change[] }[]> {
  const byPath = groupBy(
    picks.flatMap(({ files }) => files),
    ({ path }) => path,
  );
  const inBase = await lookUpFiles(workspace, workspace.repository.commit(base).tree, [...byPath.keys()]);
  return [...byPath.values()]
    .map((changes, index) => ({ inBase: inBase[index], changes }))
    .filter(({ inBase, changes }) => !sameVersion(inBase, changes[0].before));
}

export interface Picks {
  picks: Commit[];
  /** They remove no file, and touch none that base has changed. */
  keepClear: boolean;
}

/** The commits that `git rebase` replays, in its order: head's own, less merges and patches that base has too. */
export async function listPicks(workspace: Workspace, base: ObjectId, head: ObjectId, fork: Fork): Promise<Picks> {
  const { repository } = workspace;
  const diffsOf = (commits: readonly Commit[]): CommitDiff[] =>
    commits.filter(({ parents }) => parents.length < 2).map((commit) => new CommitDiff(workspace, commit));
  const picks = diffsOf(inRebaseOrder(repository, repository.commit(head), fork.own[1]));
  if (picks.length === 0) return { picks: [], keepClear: true };
  const upstream = diffsOf(fork.own[0].all);
  const alike = await readWithLookAlikes(workspace, picks, upstream);

  const outlines = new Set(alike.map(({ outline }) => outline));
  const suspects = picks.filter(({ outline }) => outlines.has(outline));
  const compared = [...suspects, ...alike].flatMap(({ files }) => files);
  const toMerge = await changesToMerge(workspace, picks, base);
  // One request serves the comparison and all the steps.
  await workspace.evidence.prefetch([
    ...compared.flatMap((change) => blobsOf(workspace, change)),
    ...toMerge
      .flatMap(({ inBase, changes }) => [inBase, ...changes.flatMap(({ before, after }) => [before, after])])
      .filter(isDefined)
      .filter(isRegular)
      .map(({ id }) => id),
  ]);
  const digests = await digestPatches(workspace, compared);
  const patchOf = ({ outline, files }: CommitDiff): string => outline + files.map((file) => digests.get(file)).join();
  const applied = new Set(alike.map(patchOf));
  const skipped = new Set(suspects.filter((pick) => applied.has(patchOf(pick))));
  return {
    picks: picks.filter((pick) => !skipped.has(pick)).map(({ commit }) => commit),
    keepClear:
      skipped.size === 0 && toMerge.length === 0 && picks.every(({ files }) => files.every(({ after }) => after)),
  };
}
