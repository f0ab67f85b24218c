import type { Path } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import { MODE, sameVersion } from "../../engine/objects/tree.js";
import type { Checkout } from "./checkout.js";
import { Disk } from "./disk.js";
import {
  byPath,
  type Entry,
  editTree,
  filesIn,
  markConflicts,
  type Result,
  readIndex,
  replaceEntries,
} from "./entries.js";
import { editedFrom } from "./guards.js";
import type { Writer } from "./writer.js";

/** Those of `paths` that the user has changed or staged since `left` was written, unless `wanted` has them so. */
export async function touchedSince(
  checkout: Checkout,
  left: ObjectId,
  wanted: ObjectId,
  paths: readonly Path[],
): Promise<Path[]> {
  const staged = byPath((await readIndex(checkout)).filter(({ stage }) => stage === 0));
  const disk = new Disk(checkout.root);
  const differingFrom = async (tree: ObjectId, suspects: readonly Path[]): Promise<Path[]> => {
    const versions = await filesIn(checkout, tree, suspects);
    const [expected, edited] = [byPath(versions), new Set(await editedFrom(checkout, versions))];
    return suspects.filter((path) => {
      const [version, entry] = [expected.get(path), staged.get(path)];
      if (edited.has(path) || (entry && !sameVersion(entry, version))) return true;
      if (!version) return disk.kindOf(path) === "file";
      return version.mode !== MODE.submodule && entry?.overlooked !== "skip-worktree" && disk.kindOf(path) !== "file";
    });
  };
  return differingFrom(wanted, await differingFrom(left, paths));
}

/**
 * Gives `paths`, which the user has not touched, the result's files and conflicts, and leaves all else as it is.
 * Resolves to what `left` becomes.
 */
export async function redoPaths(
  writer: Writer,
  left: ObjectId,
  result: Result,
  paths: readonly Path[],
): Promise<ObjectId> {
  const { checkout } = writer;
  const redone = new Set(paths);
  const [index, before, after] = await Promise.all([
    readIndex(checkout),
    filesIn(checkout, left, paths),
    filesIn(checkout, result.tree, paths),
  ]);
  // A file that the user has already made as it is wanted stays as it is.
  const edited = new Set(await editedFrom(checkout, before));
  const [disk, wasLeft] = [new Disk(checkout.root), byPath(before)];
  const isDone = ({ path }: Entry): boolean => edited.has(path) || (!wasLeft.has(path) && disk.kindOf(path) === "file");
  const present = [...before.filter((entry) => !isDone(entry)), ...after.filter(isDone)];
  const otherConflicts = index.filter(({ path, stage }) => stage > 0 && !redone.has(path));

  // Git moves between two trees only with no conflict in the index, so the others are taken out meanwhile.
  const all = [...index.filter(({ path }) => redone.has(path)), ...before, ...after];
  await replaceEntries(checkout, [...all, ...otherConflicts], after);
  const to = await checkout.git(["write-tree", "--missing-ok"]);
  await replaceEntries(checkout, all, present);
  const stages = result.stages.filter(({ path }) => redone.has(path));
  await writer.write(await checkout.git(["write-tree", "--missing-ok"]), { tree: to, stages });
  await markConflicts(checkout, [...otherConflicts, ...stages]);
  return editTree(checkout, left, before, after);
}
