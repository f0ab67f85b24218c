import { type Changes, readChanges } from "../../merge/changes.js";
import type { TreeMerge } from "../../merge/merge-trees.js";
import { PARENTS } from "../../merge/sides.js";
import { type Path, parentsOf, showDirectory } from "../../objects/path.js";
import type { Decision } from "../decisions.js";

/** Why a hint does not fit the trees. It is put into words only on demand, since that may mean a search. */
export type Problem = () => Promise<string>;

export type Ruling = Omit<Decision, "hint">;
export type Reading = Ruling[] | Problem;

export const because =
  (problem: string): Problem =>
  async () =>
    problem;

/** Names the nearest path that changed in one of these ways. */
export function unknownPath(
  { walk }: TreeMerge,
  path: Path,
  cause: string,
  lists: readonly (keyof Changes)[],
  directories = false,
): Problem {
  return async () => {
    const changes = await Promise.all(PARENTS.map((parent) => readChanges(walk, parent)));
    const files = changes.flatMap((side) => lists.flatMap((list) => side[list].all.map((file) => file.path)));
    const parents = new Set(files.flatMap(parentsOf));
    const { nearestPath } = await import("./nearest-path.js");
    const nearest = nearestPath(
      path,
      [...(directories ? [] : files), ...parents].filter((real) => real !== path),
    );
    const offer =
      nearest === undefined
        ? ""
        : `; the nearest path that changed is ${parents.has(nearest) ? showDirectory(nearest) : nearest}`;
    return `${directories ? showDirectory(path) : path} ${cause}${offer}`;
  };
}

/** Names that git refuses in a tree, or that would reach into .git on some file system. */
const FORBIDDEN_NAME = /^(?:\.{0,2}|(?:\.git|git~1)[. ]*(?:[:\\].*)?)$|\0/is;
export const isLegal = (path: Path): boolean =>
  !path.split("/").some((name) => FORBIDDEN_NAME.test(name.replace(/\p{Cf}/gu, "")));
