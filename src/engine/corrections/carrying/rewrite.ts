import { groupBy } from "../../collections.js";
import type { Revision } from "../../merge/layout.js";
import { MARKER_SIZE } from "../../merge/merge-file.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import type { FileEntry } from "../../merge/path-node.js";
import type { MergePlan } from "../../merge/plan.js";
import type { MergeResult } from "../../merge/resolve.js";
import { OURS, opposite, PARENTS, type Parent, type PerParent, type Versions } from "../../merge/sides.js";
import { lookUpFiles } from "../../objects/look-up.js";
import { byteString, comparePaths, type Path } from "../../objects/path.js";
import type { Version } from "../../objects/tree.js";
import { applySplices, type Dispute, type Marker } from "./merging/apply-splices.js";
import type { Splice } from "./merging/run-merger.js";

export interface Rewritten extends Revision {
  tree: Parent;
  disputes: Dispute[];
  /** The stages of a file that could not take an edit, and cannot hold conflict markers either. */
  unmergeable?: Versions;
}

/** A splice, and the file whose edits it brings, for conflict markers to name. */
export interface Delivery extends Splice {
  from: Path;
}

/** Each parent's files with these splices made. */
export async function rewriteFiles(
  { walk, merger }: TreeMerge,
  deliveries: PerParent<readonly Delivery[]>,
): Promise<Rewritten[]> {
  const { workspace } = walk;
  const { labels } = merger.style;
  const files = PARENTS.flatMap((parent) =>
    [...groupBy(deliveries[parent], ({ path }) => path)].map(([path, splices]) => ({
      parent,
      splices,
      file: walk.find(path)?.file(parent) as FileEntry,
    })),
  );
  const rewritten: Rewritten[] = [];
  await workspace.blobs.forItems(
    files,
    ({ file }) => [file.id],
    ({ parent, splices, file }, [content]) => {
      const { from } = splices.find(({ ancestor }) => ancestor) ?? splices[0];
      const label = (side: Parent, path: Path): string =>
        byteString(from === file.path ? labels[side] : `${labels[side]}:${path}`);
      const mark: Marker = (own, other, ending, note) => {
        const sides = [
          [label(parent, file.path), own],
          [label(opposite(parent), from) + (note ? ` (${note})` : ""), other],
        ];
        const [[ours, ourText], [theirs, theirText]] = parent === OURS ? sides : sides.reverse();
        const [open, middle, close] = ["<", "=", ">"].map((sign) => sign.repeat(MARKER_SIZE));
        return `${open} ${ours}${ending}${ourText}${middle}${ending}${theirText}${close} ${theirs}${ending}`;
      };
      const { data, disputes } = applySplices(content, splices, mark);
      rewritten.push({
        tree: parent,
        path: file.path,
        version: { mode: file.mode, id: workspace.writeBlob(data) },
        disputes,
      });
    },
  );
  return rewritten;
}

/** Where a parent's file is in the result, since the other parent may have renamed it or its directory. */
function placeOf({ tree: parent, path }: Rewritten, { renames, relocations }: MergePlan): Path {
  const renamed = renames[opposite(parent)].find(({ source }) => source.path === path)?.destination.path ?? path;
  return relocations.find(({ from }) => from === renamed)?.to ?? renamed;
}

/** Makes each file with a dispute a conflict, whose stages differ in the disputed lines alone. */
export async function withDisputes(
  { walk: { workspace } }: TreeMerge,
  plan: MergePlan,
  rewritten: readonly Rewritten[],
  result: MergeResult,
): Promise<MergeResult> {
  const disputed = rewritten
    .filter(({ disputes, unmergeable }) => disputes.length > 0 || unmergeable)
    .map((file) => ({ ...file, path: placeOf(file, plan) }));
  // Where the merge itself conflicts too, a stage holds these markers, as with git's own nested conflicts.
  const byPath = groupBy(
    disputed.filter(({ path }) => !result.stages.has(path)),
    ({ path }) => path,
  );
  if (byPath.size === 0) return result;
  const versions = (await lookUpFiles(workspace, result.tree, [...byPath.keys()])) as Version[];
  const contents = await workspace.blobs.read(versions.map(({ id }) => id));
  const stages = new Map(result.stages);
  const conflicts = [...result.conflicts];
  for (const [at, [path, files]] of [...byPath].entries()) {
    const stage = (tree: 0 | Parent): Version => {
      let text = contents[at].toString("latin1");
      for (const { tree: parent, disputes } of files)
        for (const { marked, sides } of disputes)
          text = text.replace(marked, () => sides[tree === 0 ? 0 : tree === parent ? 1 : 2]);
      return { mode: versions[at].mode, id: workspace.writeBlob(Buffer.from(text, "latin1")) };
    };
    const { unmergeable } = files[0];
    stages.set(path, unmergeable ?? (([0, ...PARENTS] as const).map(stage) as Versions));
    conflicts.push({ kind: unmergeable ? "binary" : "content", paths: [path] });
  }
  return {
    ...result,
    clean: false,
    stages,
    conflictedPaths: [...stages.keys()].sort(comparePaths),
    conflicts: conflicts.sort((a, b) => comparePaths(a.paths[0], b.paths[0])),
  };
}
