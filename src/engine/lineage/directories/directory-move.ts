import { increment, isDefined, ranked } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, type Parent } from "../../merge/sides.js";
import { directoryAbove, isInside, nameOf, type Path, parentOf, reroot, showDirectory } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isDirectory } from "../../objects/tree.js";
import { isFurniture, isPlaceholder } from "../../syntax/path-names.js";
import { differOnlyInCase } from "../../syntax/path-words.js";
import type { Evidence } from "../evidence.js";
import { seen } from "../evidence.js";
import type { Lineage } from "../lineage.js";

/** So many retouched files are enough to show where a directory went. */
const LEARNED = 60;

/** Where the files of one directory went. */
export interface DirectoryMove {
  from: Path;
  /** Each destination with its count of files, most first. Never empty. */
  destinations: [Path, number][];
  /** How many files left, whether or not they turned up again. */
  left: number;
  /** The names in the directory that stayed, or that the mover put there. */
  staying: string[];
  /** What says that the old directory still does its job. */
  livesOn?: string;
  movedIn?: ObjectId;
}

export function describeMove(
  name: string,
  { from, left, staying }: DirectoryMove,
  [to, count]: [Path, number],
): string {
  const share =
    count < left
      ? `${count} of the ${left} files that left`
      : count === 1
        ? "the only file of"
        : `all ${count} files of`;
  const stragglers = staying.length > 2 ? `${staying.length} entries` : staying.join(" and ");
  const files = staying.length > 0 ? `${count} files of` : share;
  return `${name} moved ${files} ${showDirectory(from)} to ${showDirectory(to)}${stragglers && `, leaving ${stragglers}`}`;
}

/** The files that turned up show one family of evidence, and their going together another. */
export function evidenceForMove(name: string, move: DirectoryMove, destination = move.destinations[0]): Evidence[] {
  const { from, destinations, left, staying, livesOn } = move;
  const [to, votes] = destination;
  const found = destinations.reduce((sum, [, count]) => sum + count, 0);
  return [
    seen("content", describeMove(name, move, destination)),
    ...(votes >= 2 ? [seen("neighbours")] : []),
    ...(differOnlyInCase(from, to) ? [seen("path")] : []),
    ...(3 * votes >= 2 * found && 2 * votes >= left ? [] : [seen("rival")]),
    ...(livesOn || votes < 3 * staying.length ? [seen("lives-on", livesOn)] : []),
  ];
}

/** A directory does its job while it is given new files, or has work done on one that is not just a signpost. */
export function stillInUse(
  { name, parent, changes }: Lineage,
  directory: PathNode,
  target: Path,
  files = directory.children ?? [],
): string | undefined {
  const isLeftBehind = (node: PathNode): boolean => !changes.added.at(reroot(node.path, directory.path, target));
  const live = files.find(
    (node) =>
      node.file(parent) &&
      node.changedBy(parent) &&
      !isFurniture(node.name) &&
      !isPlaceholder(node.name) &&
      isLeftBehind(node),
  );
  return live && `${name} ${live.file(ANCESTOR) ? "still works on" : "added"} ${live.path}`;
}

/** Whether a parent took so much out of a directory that it may have moved it. This reads nothing. */
export function mayHaveMoved(directory: PathNode, mover: Parent): boolean {
  if (!directory.directory(mover)) return true;
  const removed = directory.countChildren((shape) => shape.isIn(ANCESTOR) && !shape.isIn(mover));
  if (removed === 0) return false;
  const stayingFiles =
    directory.countChildren((shape) => shape.isFileIn(mover)) +
    (directory.unchanged ?? []).filter((entry) => !isDirectory(entry)).length;
  return removed >= stayingFiles;
}

function tally(
  files: readonly FileEntry[],
  directory: Path,
  successorOf: (file: FileEntry) => Path | undefined,
): [Path, number][] {
  const votes = new Map<Path, number>();
  for (const file of files) {
    const successor = successorOf(file);
    const home = parentOf(file.path);
    const target =
      successor && directoryAbove(parentOf(successor), home === directory ? "" : reroot(home, directory, ""));
    // Any directory may have a placeholder, so one shows a move only where the directory kept its name.
    if (
      isPlaceholder(file.name) &&
      files.every(({ name }) => isPlaceholder(name)) &&
      nameOf(target ?? "") !== nameOf(directory)
    )
      continue;
    if (target !== undefined && target !== directory) increment(votes, target);
  }
  return ranked(votes);
}

/** Follows the files that left a directory. For a new file directly in it, its own siblings count if any moved. */
export async function traceDirectory(
  mover: Lineage,
  directory: PathNode,
  forFile: boolean,
): Promise<DirectoryMove | undefined> {
  const { neighbours, changes, parent } = mover;
  const all = neighbours.exodus(directory).left;
  const siblings = all.filter(({ node }) => node.parent === directory);
  for (const files of forFile && siblings.length > 0 && siblings.length < all.length ? [siblings, all] : [all]) {
    const count = (): [Path, number][] => tally(files, directory.path, (file) => neighbours.successor(file)?.path);
    if (3 * (count()[0]?.[1] ?? 0) < 2 * files.length) {
      await neighbours.learn(files.filter((_, index) => index % Math.ceil(files.length / LEARNED) === 0));
    }
    const known = new Set(count().map(([path]) => path));
    // A file with look-alikes counts if one of them is where the others went, or if there is nothing else to go by.
    const destinations = tally(files, directory.path, (file) => {
      const places = [...known]
        .map((path) => changes.added.at(reroot(file.path, directory.path, path)))
        .filter(isDefined);
      const guess = places.length === 1 ? places[0] : known.size === 0 ? mover.pickOf(file) : undefined;
      return (neighbours.successor(file) ?? (guess && !neighbours.origin(guess) ? guess : undefined))?.path;
    });
    if (destinations.length === 0) continue;

    const [target] = destinations[0];
    const holdsTarget = (name: string): boolean => isInside(`${target}/.`, `${directory.path}/${name}`);
    const staying = [
      ...(directory.children ?? [])
        .filter((node) => node.version(parent))
        .map((node) => ({ name: node.name, file: node.file(parent) !== undefined })),
      ...(directory.unchanged ?? []).map((entry) => ({ name: entry.name, file: !isDirectory(entry) })),
    ].filter(({ name }) => !holdsTarget(name));
    if (staying.length > 0) {
      // Count names, not files: one large package leaving a directory of packages has not moved that directory.
      const ofFiles = files === siblings || siblings.length === all.length;
      const moved = new Set(
        files
          .filter((file) => changes.added.at(reroot(file.path, directory.path, target)))
          .map((file) => reroot(file.path, directory.path, "").split("/")[0]),
      );
      const stayers = staying.filter(({ file }) => file || !ofFiles || !forFile).length;
      if (destinations[0][1] < 2 || moved.size < 2 * stayers || (stayers === 0 && moved.size < 2)) return undefined;
    }
    return {
      from: directory.path,
      destinations,
      left: files.length,
      staying: staying.map(({ name }) => name),
      livesOn: stillInUse(mover, directory, target),
    };
  }
  return undefined;
}
