import { isDefined } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, type Parent } from "../../merge/sides.js";
import { moduleSystemOf } from "../../syntax/modules.js";

export const declaresNamespace = ({ name }: { name: string }): boolean => moduleSystemOf(name)?.declared !== undefined;

/** Of a directory's files in the ancestor, those that a side changed and that declare a namespace. */
export const declaringFiles = ({ children = [] }: PathNode): FileEntry[] =>
  children
    .filter(declaresNamespace)
    .map((node) => node.file(ANCESTOR))
    .filter(isDefined);

/** Whether the mover kept a directory and changed every such file in it, as it does to rename a namespace in place. */
export function isRewrittenInPlace(directory: PathNode, mover: Parent): boolean {
  const files = declaringFiles(directory);
  return (
    files.length > 1 &&
    files.every(({ node }) => node.changedBy(mover) && node.file(mover)) &&
    !directory.unchanged?.some(declaresNamespace)
  );
}
