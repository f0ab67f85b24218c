import type { Path } from "../objects/path.js";
import type { Conflict } from "../report.js";
import type { PathNode } from "./path-node.js";
import type { Parent, PerParent } from "./sides.js";

export interface Rename {
  source: { readonly path: Path; readonly node: PathNode };
  destination: { readonly path: Path; readonly node: PathNode };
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
  renames: PerParent<readonly Rename[]>;
  relocations: readonly Relocation[];
  impasses: readonly Impasse[];
}
