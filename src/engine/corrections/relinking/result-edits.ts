import type { MergeResult } from "../../merge/resolve.js";
import { withFiles } from "../../objects/edit-tree.js";
import { comparePaths, type Path } from "../../objects/path.js";
import type { Version } from "../../objects/tree.js";
import type { Workspace } from "../../objects/workspace.js";
import type { ResultFile } from "./mend-result.js";

/** A result with these files in place of its own. One without stages ends the conflicts at its path. Null removes it. */
export async function editedResult(
  workspace: Workspace,
  result: MergeResult,
  files: readonly (readonly [Path, Pick<ResultFile, "version" | "stages"> | null])[],
): Promise<MergeResult> {
  if (files.length === 0) return result;
  const stages = new Map(result.stages);
  const settled = new Set<Path>();
  for (const [path, file] of files) {
    if (file?.stages) stages.set(path, file.stages);
    else if (stages.delete(path)) settled.add(path);
  }
  const conflicts = result.conflicts.filter(({ paths }) => !paths.some((path) => settled.has(path)));
  const versions = files.map(([path, file]): [Path, Version | undefined] => [path, file?.version]);
  return {
    ...result,
    clean: conflicts.length === 0,
    tree: await withFiles(workspace, result.tree, versions),
    stages,
    conflicts,
    conflictedPaths: [...stages.keys()].sort(comparePaths),
  };
}
