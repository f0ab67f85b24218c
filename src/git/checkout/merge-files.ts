import { groupBy } from "../../engine/collections.js";
import { type Path, parentsOf } from "../../engine/objects/path.js";
import type { GitObject, ObjectId } from "../../engine/objects/store.js";
import { encodeTree, MODE, sortEntries } from "../../engine/objects/tree.js";
import { filesIn, pathsOf } from "./entries.js";
import type { GitMergeOptions, GitsMerge } from "./gits-merge.js";
import { makeObject } from "./made-objects.js";
import { mergeTreesByGit } from "./merge-by-git.js";
import type { Step } from "./step.js";
import type { Workplace } from "./workplace.js";

export interface FileVersions {
  path: Path;
  /** The ancestor's, ours and theirs. */
  blobs: readonly (ObjectId | undefined)[];
}

export interface GitsFileMerge extends Pick<GitsMerge, "standIns"> {
  id: ObjectId;
  conflicted: boolean;
}

export interface MergePlace extends Workplace {
  step: Step;
  options: GitMergeOptions & { renormalize: boolean };
}

type File = readonly [path: Path, id: ObjectId];

/** Adds to `objects` a tree that holds nothing but these files. */
function makeTree(like: ObjectId, files: readonly File[], objects: GitObject[]): ObjectId {
  const entries = [...groupBy(files, ([path]) => path.split("/", 1)[0])].map(([name, inside]) => {
    if (inside[0][0] === name) return { name, mode: MODE.file, id: inside[0][1] };
    const below = inside.map(([path, id]): File => [path.slice(name.length + 1), id]);
    return { name, mode: MODE.directory, id: makeTree(like, below, objects) };
  });
  const tree = makeObject(like, "tree", encodeTree(sortEntries(entries)));
  objects.push(tree);
  return tree.id;
}

/** Splits the merges so that the paths of each part can stand in one tree. */
function inRounds(merges: readonly FileVersions[]): FileVersions[][] {
  const rounds: { files: Set<Path>; taken: Set<Path>; merges: FileVersions[] }[] = [];
  for (const merge of merges) {
    const { path } = merge;
    const parents = parentsOf(path);
    let round = rounds.find(({ files, taken }) => !taken.has(path) && !parents.some((parent) => files.has(parent)));
    if (!round) {
      round = { files: new Set(), taken: new Set(), merges: [] };
      rounds.push(round);
    }
    round.merges.push(merge);
    round.files.add(path);
    for (const each of [path, ...parents]) round.taken.add(each);
  }
  return rounds.map((round) => round.merges);
}

async function mergeRound(
  { checkout, repository, step, options }: MergePlace,
  files: readonly FileVersions[],
): Promise<GitsFileMerge[]> {
  const paths = pathsOf(files);
  const empty = makeObject(step.ours, "blob", Buffer.alloc(0)).id;
  // Where both sides added a file, the engine gives the empty blob as its ancestor.
  const sides = [0, 1, 2].map((side) =>
    files.flatMap(({ path, blobs: { [side]: id } }): File[] => (id && (side > 0 || id !== empty) ? [[path, id]] : [])),
  );
  // Git also renormalizes by attributes that only arrive with the merge.
  const attributes = options.renormalize && !paths.includes(".gitattributes") ? [".gitattributes"] : [];
  for (const { path, id } of await filesIn(checkout, step.theirs, attributes)) sides[2].push([path, id]);

  const objects: GitObject[] = [];
  const trees = sides.map((side) => makeTree(step.ours, side, objects));
  await repository.write(objects);
  await repository.store.prefetch?.(
    "blob",
    sides.flat().map(([, id]) => id),
  );
  const { tree, stages, standIns } = await mergeTreesByGit(checkout, trees, options);
  const merged = new Map((await filesIn(checkout, tree, paths)).map(({ path, id }) => [path, id]));
  const conflicted = new Set(pathsOf(stages));
  return paths.map((path) => ({ id: merged.get(path) as ObjectId, conflicted: conflicted.has(path), standIns }));
}

/** Git's own merge of each file, under the user's settings. The blobs must be in the repository. */
export async function mergeFiles(place: MergePlace, files: readonly FileVersions[]): Promise<GitsFileMerge[]> {
  const results = new Map<FileVersions, GitsFileMerge>();
  for (const round of inRounds(files)) {
    for (const [index, result] of (await mergeRound(place, round)).entries()) results.set(round[index], result);
  }
  return files.map((file) => results.get(file) as GitsFileMerge);
}
