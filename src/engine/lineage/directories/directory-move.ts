import type { Mover } from "../../audit/audit.js";
import { increment, isDefined, ranked } from "../../collections.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, type Parent } from "../../merge/sides.js";
import { directoryAbove, isInside, type Path, parentOf, reroot, showDirectory } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isDirectory } from "../../objects/tree.js";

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

/** Whether a parent took so much out of a directory that it may have moved it. This reads nothing. */
export function mayHaveMoved(directory: PathNode, mover: Parent): boolean {
  if (!directory.directory(mover)) return true;
  const children = directory.children ?? [];
  const removed = children.filter((node) => node.version(ANCESTOR) && !node.version(mover));
  const stayingFiles =
    children.filter((node) => node.file(mover)).length +
    (directory.unchanged ?? []).filter((entry) => !isDirectory(entry)).length;
  return removed.length > 0 && removed.length >= stayingFiles;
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
    if (target !== undefined && target !== directory) increment(votes, target);
  }
  return ranked(votes);
}

/** Follows the files that left a directory. For a new file directly in it, its own siblings count if any moved. */
export async function traceDirectory(
  mover: Mover,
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
    return { from: directory.path, destinations, left: files.length, staying: staying.map(({ name }) => name) };
  }
  return undefined;
}
