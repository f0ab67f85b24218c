import type { Edited, Trace } from "../../lineage/runs/trace.js";
import type { Parsers } from "../../objects/parsers.js";
import { bringImports } from "./bring-imports.js";
import { type Carried, Carrier, type IsOwnMove } from "./carry.js";

export interface Carrying {
  parsers: Parsers;
  /** Takes a sentence on a bound that left an edit in conflict. */
  reached(bound: string): void;
  isOwnMove?: IsOwnMove;
}

/** What becomes of each of the editor's edits to one file, given where the mover put its lines. */
export async function carryEdits(
  trace: Trace,
  editor: Edited,
  { isOwnMove = () => false }: Carrying,
): Promise<Carried> {
  const carrier = new Carrier(trace, editor);
  return bringImports(carrier, carrier.carry(isOwnMove, false));
}
