import { PreviewError } from "../errors.js";
import type { Path } from "../objects/path.js";
import type { ObjectId } from "../objects/store.js";
import type { Workspace } from "../objects/workspace.js";
import type { DirectoryRenames } from "../report.js";
import { announceFiles } from "./announce.js";
import { collectCandidates } from "./candidates.js";
import { followDirectories } from "./follow-directories.js";
import { FileMerger, type MergeStyle } from "./merge-file.js";
import { Pairing, pairAsKnown, pairFiles } from "./pairing.js";
import { type MergePlan, renamesThatMatter } from "./plan.js";
import { type MergeResult, resolveMerge } from "./resolve.js";
import { ANCESTOR, PARENTS, type PerParent, perParent, type Triple } from "./sides.js";
import { TreeWalk, visitNodes } from "./tree-walk.js";

export interface TreeMergeOptions extends MergeStyle {
  directoryRenames: DirectoryRenames;
}

/** What git does, with its working shown, so that the guesses can be checked and other plans tried. */
export interface TreeMerge {
  trees: Triple<ObjectId>;
  walk: TreeWalk;
  pairings: PerParent<Pairing>;
  plan: MergePlan;
  merger: FileMerger;
  result: MergeResult;
  /** The results of other plans that have been tried. A trial, the hints and the fix are often one and the same. */
  alternatives: Map<string, Promise<MergeResult>>;
}

/** Guesses that git is known to make. A pair that does not fit the trees is left out. */
export interface Guesses {
  /** From each source to its destination. */
  pairs: PerParent<ReadonlyMap<Path, Path>>;
  /** If given, there is nothing left to guess, and the directories that only one parent changed stay unread. */
  directories?: Pick<MergePlan, "relocations" | "impasses">;
}

/** All that it takes to make the same merge again. */
export function guessesOf({ plan: { renames, relocations, impasses } }: TreeMerge): Guesses {
  return {
    pairs: perParent(
      (parent) => new Map(renames[parent].map(({ source, destination }) => [source.path, destination.path])),
    ),
    directories: { relocations, impasses },
  };
}

function pathsIn({ pairs, directories }: Guesses): Path[] {
  const moves = directories?.relocations.map(({ from, to }) => [from, to]) ?? [];
  return [...PARENTS.flatMap((parent) => [...pairs[parent]]), ...moves].flat();
}

/** A store knows a blob only by its id, which means nothing to the person who has to act on the error. */
function withPath(error: unknown, walk: TreeWalk): unknown {
  if (!(error instanceof PreviewError) || error.code !== "limit") return error;
  let path: Path | undefined;
  visitNodes(walk.root, (node) => {
    const files = [node.file(ANCESTOR), ...PARENTS.map((parent) => node.file(parent))];
    if (files.some((file) => file && error.message.includes(file.id))) path ??= node.path;
    return path === undefined;
  });
  return path === undefined ? error : new PreviewError("limit", `${path} is too large to merge: ${error.message}`);
}

async function mergeWalk(
  walk: TreeWalk,
  trees: Triple<ObjectId>,
  options: TreeMergeOptions,
  known: Guesses | undefined,
): Promise<TreeMerge> {
  const { directoryRenames } = options;
  const { workspace } = walk;
  const candidates = await collectCandidates(walk, known?.directories === undefined);
  const pairings = perParent((parent) => new Pairing(candidates[parent]));
  if (known) {
    await walk.open(pathsIn(known));
    await pairAsKnown(walk, pairings, known.pairs);
  }
  await announceFiles(walk, candidates);
  if (!known?.directories) await pairFiles(workspace, pairings);
  const directories =
    known?.directories ??
    (directoryRenames === "false"
      ? { relocations: [], impasses: [] }
      : await followDirectories(walk, pairings, directoryRenames === "conflict"));
  const plan = {
    renames: perParent((parent) => renamesThatMatter(walk, pairings[parent], directories.relocations)),
    ...directories,
  };
  const merger = new FileMerger(workspace, options);
  return {
    trees,
    walk,
    pairings,
    plan,
    merger,
    alternatives: new Map(),
    result: await resolveMerge(walk, plan, merger),
  };
}

export function mergeTrees(
  workspace: Workspace,
  trees: Triple<ObjectId>,
  options: TreeMergeOptions,
  known?: Guesses,
): Promise<TreeMerge> {
  const walk = new TreeWalk(workspace, trees);
  return mergeWalk(walk, trees, options, known).catch((error) => {
    throw withPath(error, walk);
  });
}
