import { isDefined } from "../collections.js";
import { PreviewError } from "../errors.js";
import { findFork } from "../history/merge-bases.js";
import { type Changes, diffTrees } from "../merge/changes.js";
import { lookUpFiles } from "../objects/look-up.js";
import type { ObjectId } from "../objects/store.js";
import { isRegular } from "../objects/tree.js";
import type { Workspace } from "../objects/workspace.js";
import { isText } from "../syntax/kinds.js";

export interface SurveyRequest {
  base: ObjectId;
  /** The base once a refactoring has landed on it. */
  landed: ObjectId;
  heads: readonly ObjectId[];
}

/** A branch that changed more is worth a request of its own. */
const FEW_FILES = 60;
const FEW_NAMESAKES = 3;

/** A branch that cannot be read fails in its own preview, where the cause is reported. */
function unlessUnreadable<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error) => (error instanceof PreviewError ? undefined : Promise.reject(error)));
}

/** The files that a branch changed, in each version that its merges will read. */
async function blobsOf(workspace: Workspace, own: Changes, base: ObjectId, landing: Changes): Promise<ObjectId[]> {
  const { deleted, added, before, after } = own;
  if (deleted.rows.length + added.rows.length + before.rows.length > FEW_FILES) return [];
  const files = [deleted, added, before, after].flatMap(({ all }) => all).filter(({ name }) => isText(name));
  const paths = files.map(({ path }) => path);
  const landed = files.flatMap(({ path, name }) => {
    const namesakes = landing.deleted.at(path) ? landing.added.named(name) : [];
    return [landing.after.at(path), ...(namesakes.length <= FEW_NAMESAKES ? namesakes : [])];
  });
  const versions = [...files, ...(await lookUpFiles(workspace, base, paths)), ...landed];
  return versions
    .filter(isDefined)
    .filter(isRegular)
    .map(({ id }) => id);
}

/**
 * Finds where each head forked from the base. On the way it announces what their previews will read, so that a remote
 * store gets the commits, the trees and the files of them all in one request each.
 */
export async function surveyBranches(workspace: Workspace, request: SurveyRequest): Promise<(ObjectId | undefined)[]> {
  const { repository } = workspace;
  const { store } = repository;
  const { base, landed, heads } = request;
  await unlessUnreadable(Promise.resolve(store.prefetch?.("commit", heads)));
  const forks: (ObjectId | undefined)[] = [];
  for (const head of heads) forks.push((await unlessUnreadable(findFork(repository, [base], [head])))?.bases[0]);
  if (!store.prefetch) return forks;

  await repository.loadCommits([base, landed]);
  const treeOf = (commit: ObjectId): ObjectId => repository.commit(commit).tree;
  const spans = heads.flatMap((head, index) => (forks[index] ? [[treeOf(forks[index]), treeOf(head)]] : []));
  await unlessUnreadable(store.prefetch("tree", spans.flat()));
  const landing = await diffTrees(workspace, treeOf(base), treeOf(landed));
  const blobs: ObjectId[] = [];
  for (const [fork, head] of spans) {
    const own = diffTrees(workspace, fork, head).then((changes) => blobsOf(workspace, changes, treeOf(base), landing));
    blobs.push(...((await unlessUnreadable(own)) ?? []));
  }
  await workspace.evidence.prefetch(blobs);
  return forks;
}
