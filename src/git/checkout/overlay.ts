import { type Path, parentsOf } from "../../engine/objects/path.js";
import type { Checkout } from "./checkout.js";
import { differencesBetween, type Entry, editTree, filesIn, pathsOf, type Result, stageKey } from "./entries.js";

type Files = Pick<Result, "tree" | "stages">;

function pathsWithOtherStages(first: Files, second: Files): Path[] {
  const onlyIn = ({ stages }: Files, other: Files): Entry[] => {
    const shared = new Set(other.stages.map(stageKey));
    return stages.filter((entry) => !shared.has(stageKey(entry)));
  };
  return pathsOf([...onlyIn(first, second), ...onlyIn(second, first)]);
}

/** The paths at which two results differ, in the file or in its conflict. */
export async function pathsBetween(checkout: Checkout, first: Files, second: Files): Promise<Path[]> {
  const files = pathsOf(await differencesBetween(checkout, first.tree, second.tree));
  return [...new Set([...files, ...pathsWithOtherStages(first, second)])];
}

/**
 * Those of `paths` at which git did not do what the engine expected, so that a correction would rest on a false view.
 * One conflict may be written with different markers. With `stagesAreGits` false, a person may have resolved some.
 */
export async function disputedPaths(
  checkout: Checkout,
  gits: Files,
  expected: Files,
  paths: readonly Path[],
  { stagesAreGits = true } = {},
): Promise<Path[]> {
  const otherStages = new Set(pathsWithOtherStages(gits, expected));
  const conflicted = new Set(pathsOf(gits.stages));
  const otherFiles = pathsOf(await differencesBetween(checkout, gits.tree, expected.tree));
  const disputed = new Set([
    ...otherFiles.filter((path) => !conflicted.has(path) || otherStages.has(path)),
    ...(stagesAreGits ? otherStages : []),
  ]);
  // A file cannot stand where the other result has a directory.
  const above = new Set([...disputed].flatMap(parentsOf));
  return paths.filter((path) => above.has(path) || [path, ...parentsOf(path)].some((each) => disputed.has(each)));
}

/** `under`, with the files and the conflicts that `over` has at `paths`. */
export async function overlay(checkout: Checkout, under: Files, over: Files, paths: readonly Path[]): Promise<Files> {
  const replaced = new Set(paths);
  const [before, after] = await Promise.all([under, over].map(({ tree }) => filesIn(checkout, tree, paths)));
  return {
    tree: await editTree(checkout, under.tree, before, after),
    stages: [
      ...under.stages.filter(({ path }) => !replaced.has(path)),
      ...over.stages.filter(({ path }) => replaced.has(path)),
    ],
  };
}
