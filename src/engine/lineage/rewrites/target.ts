import type { PathNode } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import type { Context } from "../../syntax/mentions.js";
import type { ModuleSystem } from "../../syntax/modules.js";
import type { Evidence } from "../evidence.js";
import type { Places } from "./places.js";

/** A file of the editor's that may hold references. */
export interface Holder {
  places: Places;
  /** Where the editor has it, and where its lines end up. */
  path: Path;
  place: Path;
  system: ModuleSystem | undefined;
  /** A byte string. */
  text: string;
  /** The mover's version of it. */
  theirs?: string;
  /** Learned from the mover's change to this very file. */
  replacements?: readonly Replacement[];
}

/** What a mention, or the start of one, names. */
export interface Target {
  node: PathNode | undefined;
  /** The part of the mention that names it. */
  from: string;
  /** The same for another place. Undefined if there is no telling. */
  spell(to: Path): Promise<string | undefined> | string | undefined;
  /** For a relative path: what it names, whether or not anything is there. It changes if its holder moves. */
  relativeTo?: Path;
  /**
   * It may be no reference, or one of a kind that the mover left alone. "needed": it is left unless the mover rewrote
   * its like. "wanted": it is thin unless so.
   */
  precedent?: "needed" | "wanted";
  /** Its name may change though it stays where it is. */
  mayBeRenamed?: boolean;
  /** The file only stands for its namespace. */
  isNamespace?: boolean;
}

/** The start of a qualified name or a path, and what the mover put in its place. */
export type Replacement = Pick<Rewrite, "from" | "to" | "cause" | "evidence">;

/** New text for part of a file. */
export interface Rewrite {
  /** Offsets in the text. */
  start: number;
  end: number;
  text: string;
  /** As a person would put it. */
  from: string;
  to: string;
  /** What moved, and where. */
  cause: { from: Path; to: Path };
  evidence: Evidence[];
  context: Context;
  movedIn?: ObjectId;
  /** A line that has to be among the imports. */
  needsImport?: string;
}
