import type { Evidence } from "../lineage/evidence.js";
import type { Lineages } from "../lineage/lineage.js";
import type { Parent } from "../merge/sides.js";
import type { Path } from "../objects/path.js";
import type { CarriedEdit, Carrying } from "./carrying/carried.js";

/** How much of the source one file took. */
export interface Part {
  path: Path;
  lines: number;
  /** From 0 to 1: of the source's words, and of its own. */
  ofSource: number;
  ofItself: number;
}

/** Where one side's edits to a file go, when they follow the lines that the other side moved. */
export interface Following {
  mover: Parent;
  source: Path;
  /** Git sees a version of it in the mover's tree. */
  livesOn: boolean;
  edits: CarriedEdit[];
  /** How many edits are left in conflict at the source. */
  left: number;
  /** Where each of those begins in the editor's file, counted from 1. */
  leftAt?: number[];
  /** The places between which some of those cannot choose. */
  tiedPlaces: Path[];
  /** The largest first. The mover's own version of the file is among them. */
  parts: Part[];
  /** The share of the source that other files have and that version lacks. */
  beyondOwn: number;
  /** A clause that says why the lines that were found may be only a copy or a look-alike. */
  copied: string | undefined;
  evidence: Evidence[];
  /** Set if nothing moved: who laid the file out anew, and whether that is all that they did to it. */
  layout?: { parent: Parent; isAll: boolean };
}

/** The edits that a finding is about: those whose lines moved, or else those that git stops at because of a move. */
export function troubledEdits({ edits, left, layout }: Following): CarriedEdit[] {
  if (layout) return edits.filter(({ way }) => way !== "git's");
  const going = (...ways: CarriedEdit["way"][]): CarriedEdit[] => edits.filter(({ way }) => ways.includes(way));
  const moved = going("away", "across");
  // Beside an ordinary conflict, the file is a person's to merge.
  return moved.length > 0 || left > 0 || going("in place").length > 0 ? moved : going("beside", "restyled");
}

export const isTroubled = (following: Following): boolean =>
  troubledEdits(following).length + following.tiedPlaces.length > 0;

export const isDisputed = ({ splices }: CarriedEdit): boolean => splices.some(({ ancestor }) => ancestor);

export const carryingOf = ({ merge, boundsReached }: Lineages): Carrying => ({
  parsers: merge.workspace.repository.parsers,
  reached: (bound) => void boundsReached.add(bound),
});
