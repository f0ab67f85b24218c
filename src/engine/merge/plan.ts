import { isDefined } from "../collections.js";
import type { Path } from "../objects/path.js";
import type { Conflict } from "../report.js";
import type { Pairing } from "./pairing.js";
import type { FileEntry } from "./path-node.js";
import type { Parent, PerParent } from "./sides.js";
import type { TreeWalk } from "./tree-walk.js";

export interface Rename {
  source: FileEntry;
  destination: FileEntry;
}

/** A file that a parent added, or renamed, and that is put somewhere else. */
export interface Relocation {
  parent: Parent;
  from: Path;
  to: Path;
  /** Git moves it but asks for confirmation, as a conflict. */
  unconfirmed: boolean;
}

/** A directory rename that git could not follow, and the added files that it leaves without a home. */
export interface Impasse {
  conflict: Conflict;
  parent: Parent;
  added: Path[];
}

/** Every guess in a merge. What is left is mechanical, so hints work by editing this. */
export interface MergePlan {
  /** Only those that can affect the result. */
  renames: PerParent<readonly Rename[]>;
  relocations: readonly Relocation[];
  impasses: readonly Impasse[];
}

/** Those of git's renames that the other parent's changes, or one of these relocations, come near. */
export function renamesThatMatter(walk: TreeWalk, pairing: Pairing, relocations: readonly Relocation[]): Rename[] {
  const renames = new Set<Rename | undefined>(pairing.contested);
  for (const node of relocations.flatMap(({ from, to }) => [walk.find(from), walk.find(to)])) {
    renames.add(pairing.bySource.get(node)).add(pairing.byDestination.get(node));
  }
  return [...renames].filter(isDefined);
}

/** Where each of one parent's relocated files goes. */
export function relocatedBy(parent: Parent, relocations: readonly Relocation[]): Map<Path, Path> {
  return new Map(relocations.filter((move) => move.parent === parent).map(({ from, to }) => [from, to]));
}
