import { increment, ranked } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, type Parent } from "../../merge/sides.js";
import { visitNodes } from "../../merge/tree-walk.js";
import { directoryAbove, joinPath, type Path, reroot } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { stillDefined, wasStartedAfresh } from "../../syntax/declarations.js";
import { frozenPlace, isFurniture, publishedPlace } from "../../syntax/path-names.js";
import { plainLikeness, wordsOf } from "../../words/words.js";
import type { Lineage } from "../lineage.js";
import type { DirectoryMove } from "./directory-move.js";
import { stillInUse } from "./directory-move.js";

const SAMPLE = 24;
const SAME_FILE = 0.5;
/** How much more like the old file its copy must be than what took its place. */
const CLEAR_MARGIN = 0.2;

/** The ancestor's entries of a directory that a parent did not touch. */
function untouched(directory: PathNode, mover: Parent): string[] {
  const kept = directory.childNames((shape) => shape.isIn(ANCESTOR) && !shape.changedBy(mover));
  return [...(directory.unchanged ?? []).map(({ name }) => name), ...kept];
}

/** Whether a directory is still there, but with none of its old entries as they were. This reads nothing. */
export function mayBeVacated(directory: PathNode, mover: Parent): boolean {
  if (!directory.directory(ANCESTOR) || !directory.directory(mover) || !directory.changedBy(mover)) return false;
  return directory.everyUnchanged(({ name }) => isFurniture(name)) && untouched(directory, mover).every(isFurniture);
}

/** Its old files, if each of them was removed or replaced. */
function formerFiles({ parent }: Lineage, directory: PathNode): FileEntry[] | undefined {
  const files: FileEntry[] = [];
  let vacated = true;
  visitNodes(directory, (node) => {
    if (!node.changedBy(parent) || (isFurniture(node.name) && node.version(parent))) return false;
    const file = node.file(ANCESTOR);
    if (file) files.push(file);
    vacated &&= untouched(node, parent).every(isFurniture);
    return vacated;
  });
  return vacated ? files : undefined;
}

/** How many of these files are found under `to`, rather than at their old paths. */
async function countMoved(mover: Lineage, files: readonly FileEntry[], from: Path, to: Path): Promise<number> {
  const { workspace, changes, parent } = mover;
  const pairs = files.flatMap((file) => {
    const copy = changes.added.at(reroot(file.path, from, to));
    return copy ? { file, copy, current: file.node.file(parent) } : [];
  });
  const counts = { removed: 0, replaced: 0, rewritten: 0 };
  await workspace.evidence.forItems(
    pairs,
    ({ file, copy, current }) =>
      [file, copy, current].map((each) => (each && isRegular(each) ? each.id : workspace.emptyBlob)),
    ({ file, copy, current }, [before, there, here]) => {
      const old = wordsOf(before);
      const likeness = file.id === copy.id ? 1 : plainLikeness(old, wordsOf(there));
      if (likeness < SAME_FILE || frozenPlace(from, to) || publishedPlace(file.path, copy.path)) return;
      if (!current) counts.removed++;
      else if (likeness >= plainLikeness(old, wordsOf(here)) + CLEAR_MARGIN)
        counts[stillDefined(before, here) || wasStartedAfresh(before, here) ? "rewritten" : "replaced"]++;
    },
  );
  // Any module of its kind defines `routes` or `Config`, so that only tells where nothing else left.
  return counts.removed + counts.replaced + (counts.removed > 0 ? counts.rewritten : 0);
}

/** Where a directory went as a whole, if its name is in use again. The root, which never goes away, is one of these. */
export async function traceVacated(mover: Lineage, directory: PathNode): Promise<DirectoryMove | undefined> {
  const files = mayBeVacated(directory, mover.parent) ? formerFiles(mover, directory) : undefined;
  if (!files || files.length < 2) return undefined;
  const from = directory.path;
  const { walk } = mover.merge;
  const sample = files.filter((_, index) => index % Math.ceil(files.length / SAMPLE) === 0);
  const homes = new Map<Path, number>();
  for (const { path, name } of sample) {
    for (const namesake of mover.changes.added.named(name)) {
      const home = directoryAbove(namesake.path, reroot(path, from, ""));
      if (home !== undefined && !walk.find(home)?.directory(ANCESTOR)) increment(homes, home);
    }
  }
  const isMost = (count: number): boolean => count >= 2 && 3 * count >= 2 * sample.length;
  const targets: Path[] = [];
  for (const [home] of ranked(homes)
    .filter(([, count]) => isMost(count))
    .slice(0, 3))
    if (isMost(await countMoved(mover, sample, from, home))) targets.push(home);
  if (targets.length !== 1) return undefined;
  const [to] = targets;
  const isMoved = (path: Path): boolean => walk.find(reroot(path, from, to))?.version(mover.parent) !== undefined;
  return {
    from,
    destinations: [[to, files.filter(({ path }) => isMoved(path)).length]],
    left: files.length,
    staying: untouched(directory, mover.parent).filter((name) => !isMoved(joinPath(from, name))),
    // New files may be those of the name's next owner.
    livesOn: stillInUse(
      mover,
      directory,
      to,
      files.map(({ node }) => node),
    ),
  };
}
