import type { ObjectId } from "../../engine/objects/store.js";
import type { StageEntry } from "../../engine/options.js";
import { nulTerminated } from "./checkout.js";

/** What is to go into a checkout. Its objects must be in the repository. */
export interface Result {
  /** The commit that it was worked out for. */
  head: ObjectId;
  /** For the working tree, with conflict markers. */
  tree: ObjectId;
  clean: boolean;
  stages: readonly StageEntry[];
}

export const stagedPaths = ({ stages }: Result): string[] => [...new Set(stages.map(({ path }) => path))];

/** Input for `git update-index -z --index-info` that replaces each conflicted path's entry with its stages. */
export function indexInfo(result: Result): Buffer {
  const removals = stagedPaths(result).map((path) => `0 ${"0".repeat(result.head.length)}\t${path}`);
  const stages = result.stages.map(({ mode, id, stage, path }) => `${mode.toString(8)} ${id} ${stage}\t${path}`);
  return nulTerminated([...removals, ...stages]);
}
