import type { PathNode } from "../../merge/path-node.js";
import { ANCESTOR } from "../../merge/sides.js";
import { reroot, showDirectory } from "../../objects/path.js";
import { isFurniture } from "../../syntax/path-names.js";
import { isFirm } from "../certainty.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";
import type { DirectoryMove } from "./directory-move.js";
import { evidenceForMove, traceDirectory } from "./directory-move.js";
import { traceVacated } from "./vacated-directory.js";
/** Where a directory went, and what casts doubt on that beyond the count of its files. */
export interface Traced {
  move: DirectoryMove;
  doubts: Evidence[];
}

/** The move of a directory whose name is in use again, unless it was only cleared out and has kept its purpose. */
async function traceReuse(mover: Lineage, directory: PathNode): Promise<Traced | undefined> {
  const move = await traceVacated(mover, directory);
  if (!move) return undefined;
  const inUse = [seen("lives-on", `${showDirectory(move.from)} is still in use`)];
  const doubts = move.staying.length === 0 ? [] : inUse;
  const old = (directory.children ?? []).filter((node) => node.version(ANCESTOR) && node.changedBy(mover.parent));
  // Without a file of its own, the root may just have had its directories gathered in one.
  if (!directory.parent) return old.some((node) => node.file(ANCESTOR)) ? { move, doubts } : undefined;
  const [witness] = mover.neighbours.exodus(directory).left;
  const movedIn = witness && (await mover.history.removedWith(directory.path, witness));
  const isTied = old.some(
    (node) => node.changedBy(mover.other) || (node.version(mover.parent) && !isFurniture(node.name)),
  );
  return isTied || movedIn ? { move: { ...move, movedIn }, doubts: isTied ? doubts : inUse } : undefined;
}

/** The directory's own move; or that of a vanished one above it, if that says the same with more weight, or alone says anything. */
export async function traceUpwards(mover: Lineage, directory: PathNode, forFile: boolean): Promise<Traced | undefined> {
  const isClear = (move: DirectoryMove): boolean => isFirm(evidenceForMove(mover.name, move));
  const own = directory.parent && (await traceDirectory(mover, directory, forFile));
  if (own && isClear(own)) return { move: own, doubts: [] };
  const vacated = await traceReuse(mover, directory);
  if (vacated) return vacated;
  for (let above = directory.parent; above && !above.directory(mover.parent); above = above.parent) {
    const outer = await traceDirectory(mover, above, false);
    if (!outer || !isClear(outer)) continue;
    if (!own)
      return {
        move: outer,
        doubts: [seen("other-neighbours", `no file of ${showDirectory(directory.path)} went along`)],
      };
    if (reroot(own.from, outer.from, outer.destinations[0][0]) === own.destinations[0][0])
      return { move: outer, doubts: [] };
  }
  return own && { move: own, doubts: [] };
}
