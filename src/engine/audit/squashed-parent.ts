import { groupBy, isDefined } from "../collections.js";
import { seen } from "../lineage/evidence.js";
import { describeFate, movingCommit } from "../lineage/history/branch-history.js";
import { ownCommits, type SharedVersion, sharedVersion } from "../lineage/history/shared-past.js";
import type { CommitMerge } from "../merge/merge-commits.js";
import type { PathNode } from "../merge/path-node.js";
import { ANCESTOR, OURS, opposite, PARENTS, type Parent, THEIRS } from "../merge/sides.js";
import { visitContested } from "../merge/tree-walk.js";
import { type Commit, shortId } from "../objects/commit.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import { isDirectory, sameVersion } from "../objects/tree.js";
import type { Audit } from "./audit.js";
import { type Draft, deletedChoice, keepChoice, moveChoice } from "./draft.js";

/** Of a head this short every commit is searched, and of a longer one only those that the other side repeats. */
const FEW_COMMITS = 10;

const isShortHead = ({ head, fork }: CommitMerge, child: Parent): boolean =>
  child === head && fork.own[child - 1].size <= FEW_COMMITS + 1;

/** Whether base has merged head before. Such branches repeat each other's commits as backports, and are not stacked. */
function isLongLived({ head, fork, tips, workspace: { repository } }: CommitMerge): boolean {
  const base = opposite(head);
  let commit = repository.commit(tips[base]);
  while (fork.own[base - 1].has(commit) && commit.parents.length > 0) commit = repository.commit(commit.parents[0]);
  return !fork.bases.includes(commit.id);
}

/** Whether both sides added one path, or made the very same change to one. */
function madeOneChange({ walk }: CommitMerge): boolean {
  let found = false;
  visitContested(walk.root, (node) => {
    if (found) return false;
    const [ours, theirs] = [node.version(OURS), node.version(THEIRS)];
    found = ours !== undefined && theirs !== undefined && (!node.version(ANCESTOR) || sameVersion(ours, theirs));
    return true;
  });
  return found;
}

/** What a squash or a replay keeps of a commit. A merge's title says nothing. */
const marksOf = ({ tree, titles, parents }: Commit): readonly string[] =>
  parents.length > 1 ? [tree] : [tree, ...titles];

/** The commits of `child` to search, if the other side seems to have squashed or replayed some. This reads nothing. */
function suspectCommits(merge: CommitMerge, child: Parent): { commits: Commit[]; isStacked: boolean } {
  const earlier = ownCommits(merge, child).filter(({ id }) => id !== merge.tips[child]);
  if (earlier.length === 0) return { commits: [], isStacked: false };
  // The other side may have thousands of commits.
  const unrepeated = new Set(earlier.flatMap(marksOf));
  for (const commit of merge.fork.own[opposite(child) - 1].all)
    for (const mark of marksOf(commit)) unrepeated.delete(mark);
  const repeated = earlier.filter((commit) => marksOf(commit).some((mark) => !unrepeated.has(mark)));
  // A parent's commits come first. A later title that both sides have is a backport, or just a common one.
  const isStacked = repeated[0] === earlier[0] || repeated.some(({ tree }) => !unrepeated.has(tree));
  if (isShortHead(merge, child) && (isStacked || madeOneChange(merge))) return { commits: earlier, isStacked };
  return { commits: isStacked ? repeated : [], isStacked };
}

/** The files that only the other side has, and that one of these commits of `child` had. */
async function passingFiles({ workspace, walk }: CommitMerge, child: Parent, commits: Commit[]): Promise<Path[]> {
  const adder = opposite(child);
  const paths: Path[] = [];
  let level = [{ node: walk.root, trees: commits.map(({ tree }) => tree) }];
  while (level.length > 0) {
    const isNews = (node: PathNode, id: ObjectId): boolean =>
      id !== node.directory(ANCESTOR)?.id && id !== node.directory(child)?.id;
    const open = level
      .map(({ node, trees }) => ({ node, trees: [...new Set(trees)].filter((id) => isNews(node, id)) }))
      .filter(({ trees }) => trees.length > 0);
    await walk.read(
      open.map(({ node }) => node),
      () => false,
    );
    const read = await workspace.readTrees(open.flatMap(({ trees }) => trees));
    level = open.flatMap(({ node, trees }) => {
      const past = groupBy(
        trees.flatMap((id) => read.get(id) ?? []),
        ({ name }) => name,
      );
      return (node.children ?? []).flatMap((entry) => {
        const versions = entry.changedBy(adder) ? (past.get(entry.name) ?? []) : [];
        const file = entry.file(ANCESTOR) || entry.file(child) ? undefined : entry.file(adder);
        if (file && file.id !== workspace.emptyBlob && !versions.every(isDirectory)) paths.push(entry.path);
        return entry.directory(adder) ? { node: entry, trees: versions.filter(isDirectory).map(({ id }) => id) } : [];
      });
    });
  }
  return paths;
}

async function returnedDraft(
  audit: Audit,
  child: Parent,
  path: Path,
  { holders }: SharedVersion,
  isStacked: boolean,
): Promise<Draft | undefined> {
  const { history, changes, name, otherName, other } = await audit.lineages.of(child);
  const fate = await history.fateAfter(path, holders);
  const successor = fate?.kind === "moved" ? changes.added.at(fate.to) : undefined;
  // With both paths on the other side, it wants both.
  if (successor?.node.version(other)) return undefined;
  const evidence = [
    seen("commit", `${name} had it too, from ${shortId(holders[0])} on`),
    seen("remark", fate && describeFate(fate)),
    ...(isStacked ? [] : [seen("rival", "nothing else shows that one was built on the other")]),
    // A file may be taken out of a branch because it is to come by another.
    ...(successor ? [] : [seen("lives-on", `${otherName} may still want it`)]),
  ];
  return {
    kind: "missed-rename",
    mover: child,
    source: path,
    picked: null,
    subjects: [{ role: "addition", parent: other, path, picked: path }],
    suggestion: successor ? moveChoice(path, successor.path, evidence) : deletedChoice(path, evidence),
    alternatives: [keepChoice(path, [])],
    standing:
      successor || (isStacked && isShortHead(audit.merge, child) && !isLongLived(audit.merge)) ? undefined : "noted",
    message:
      `Both sides added ${path}, as when one is built on a branch that the other squashed, and ${name} then ` +
      (successor
        ? `moved it to ${successor.path}. Git keeps both.`
        : `removed it. Git brings it back from ${otherName}, which may not be wanted.`),
    movedIn: successor && movingCommit(fate),
  };
}

/** Files that one side moved or removed, and that come back because the ancestor is older than they are. */
export async function findReturningFiles(audit: Audit): Promise<Draft[]> {
  const { merge } = audit;
  const { budget } = audit.lineages;
  const drafts: (Draft | undefined)[] = [];
  for (const child of PARENTS) {
    const { commits, isStacked } = suspectCommits(merge, child);
    const paths = commits.length > 0 ? await budget.spendOn("", () => passingFiles(merge, child, commits)) : [];
    for (const path of paths ?? []) {
      const shared = await budget.spendOn(path, () => sharedVersion(merge, opposite(child), path));
      if (shared) drafts.push(await returnedDraft(audit, child, path, shared, isStacked));
    }
  }
  return drafts.filter(isDefined);
}
