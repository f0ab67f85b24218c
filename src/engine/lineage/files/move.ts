import type { FileEntry } from "../../merge/path-node.js";
import type { ObjectId } from "../../objects/store.js";
import type { Evidence } from "../evidence.js";

/** One account of what became of an ancestor's file. */
export interface FileMove {
  source: FileEntry;
  /** Undefined: it was deleted. */
  destination: FileEntry | undefined;
  evidence: Evidence[];
  movedIn?: ObjectId;
  /** It is one of several files that git cannot tell apart. */
  isLookAlike?: boolean;
  /** The next likeliest destinations. */
  runnersUp?: { file: FileEntry; likeness: number }[];
}

/** Nothing tells which of these look-alikes a file became. */
export interface Tie {
  source: FileEntry;
  options: FileEntry[];
  /** There are more such files than places. */
  mayBeDeleted: boolean;
}
