import { isDefined } from "../../collections.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR, opposite, PARENTS, type Parent, type PerParent, perParent } from "../../merge/sides.js";
import { visitContested } from "../../merge/tree-walk.js";
import { lookUpFiles } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { areOfAKind, isCode, isProse } from "../../syntax/kinds.js";
import { diffTexts } from "../../text/diff.js";
import type { Region } from "../../text/lines.js";
import { Outline } from "../../words/outline.js";
import { Text } from "../../words/text.js";
import type { Lineages } from "../lineage.js";
import { isHandWritten, traceDepartures } from "./departures.js";
import { isText, type Trace, versionOf } from "./trace.js";

/** Fewer lines than this are not looked for in other files. */
const BLOCK_LINES = 2;
const MAX_SOURCES = 100;

/** One side's copy of a line: its file, and its index among that file's lines. */
export interface Home {
  path: Path;
  number: number;
}

/** The lines of an ancestor's file that the merge has twice, each where the two sides put it. */
export interface Doubling {
  source: FileEntry;
  lines: PerParent<Home>[];
}

/** A file from which both sides took the same lines. */
interface Shared {
  file: FileEntry;
  /** Lines of its outline that it has once, and their indexes among all its lines. */
  taken: Map<string, number>;
  own: PerParent<{ path: Path; outline: Outline } | undefined>;
}

/** The ancestor's files that both sides changed or removed. */
function contestedFiles(merge: CommitMerge): FileEntry[] {
  const files: FileEntry[] = [];
  visitContested(merge.walk.root, (node) => {
    const file = node.file(ANCESTOR);
    if (file && isRegular(file) && PARENTS.every((parent) => node.file(parent)?.id !== file.id)) files.push(file);
    return true;
  });
  return files;
}

/** The files that head wrote, and base does not have just so. */
async function writtenByHeadAlone(lineages: Lineages): Promise<FileEntry[]> {
  const { head } = lineages.merge;
  const { added, after } = (await lineages.of(head)).changes;
  return [...added.all, ...after.all].filter(({ node, id }) => node.file(opposite(head))?.id !== id);
}

const removeAlike = (ours: readonly Region[], theirs: readonly Region[]): boolean => {
  let at = 0;
  return ours.some(({ aStart, aEnd }) => {
    while (at < theirs.length && (theirs[at].aEnd <= aStart || theirs[at].aStart === theirs[at].aEnd)) at++;
    return aStart < aEnd && at < theirs.length && theirs[at].aStart < aEnd;
  });
};

/** Git's own diffs rule out nearly every file that it merged, with nothing more to read. */
async function filesWorthReading(lineages: Lineages): Promise<FileEntry[]> {
  const { merge } = lineages;
  const merged: FileEntry[] = [];
  const unread: FileEntry[] = [];
  for (const file of contestedFiles(merge)) {
    const versions = PARENTS.map((parent) => versionOf(merge, parent, file));
    const [ours, theirs] = versions.map((version) => version && merge.merger.hunksOf(file.id, version.id));
    if (ours && theirs) merged.push(...(removeAlike(ours, theirs) ? [file] : []));
    else if (versions.every((version) => version?.id !== file.id) && (isCode(file.name) || isProse(file.name)))
      unread.push(file);
  }
  const written = unread.length > 0 ? await writtenByHeadAlone(lineages) : [];
  return [
    ...merged,
    ...unread.filter((file) => written.some((other) => other.node !== file.node && areOfAKind(file.name, other.name))),
  ];
}

async function readShared({ merge }: Lineages, files: readonly FileEntry[]): Promise<Shared[]> {
  const { workspace, merger } = merge;
  const shared: Shared[] = [];
  const idsOf = (file: FileEntry): string[] => [
    file.id,
    ...PARENTS.map((parent) => versionOf(merge, parent, file)?.id ?? workspace.emptyBlob),
  ];
  await workspace.evidence.forItems(files, idsOf, (file, contents) => {
    const ids = idsOf(file);
    if (
      !isHandWritten(file.name, contents[ANCESTOR]) ||
      !contents.every(isText) ||
      ids.some((id) => workspace.unreadable.has(id))
    )
      return;
    const text = new Text(contents[ANCESTOR]);
    const removals = new Uint8Array(text.lines.length);
    for (const parent of PARENTS)
      for (const { aStart, aEnd } of merger.hunksOf(file.id, ids[parent]) ?? diffTexts(text.data, contents[parent]))
        for (let line = aStart; line < aEnd; line++) removals[line]++;
    const source = Outline.of(text);
    const taken = source.lines.flatMap((line, at) =>
      removals[source.numbers[at]] === 2 && source.count(line) === 1 ? [[line, source.numbers[at]] as const] : [],
    );
    const own = perParent((parent) => {
      const version = versionOf(merge, parent, file);
      return version && { path: version.path, outline: Outline.of(new Text(contents[parent])) };
    });
    if (taken.length > 0) shared.push({ file, taken: new Map(taken), own });
  });
  return shared;
}

function homeIn(path: Path, outline: Outline, line: string): Home | undefined {
  const places = outline.placesOf(line);
  return places.length === 1 ? { path, number: outline.numbers[places[0]] } : undefined;
}

/** Where one side has each of these lines: in the file's next version or, for a block that left it, in another. */
async function homesOf(lineages: Lineages, parent: Parent, shared: readonly Shared[]): Promise<Map<string, Home>[]> {
  const leavers = shared.filter(
    ({ taken, own }) => [...taken.keys()].filter((line) => !own[parent]?.outline.count(line)).length >= BLOCK_LINES,
  );
  const traces = await traceDepartures(
    lineages,
    parent,
    leavers.map(({ file }) => file),
  );
  const traceOf = new Map<FileEntry, Trace>(traces.map((trace) => [trace.file, trace]));
  return shared.map(({ file, taken, own: { [parent]: own } }) => {
    const homes = new Map<string, Home>();
    for (const [line, number] of taken) {
      const target = traceOf.get(file)?.runs.at(number)?.target;
      const home = own?.outline.count(line)
        ? homeIn(own.path, own.outline, line)
        : target && homeIn(target.path, Outline.of(target.text), line);
      if (home) homes.set(line, home);
    }
    return homes;
  });
}

/** Counts each line in the files that hold it, in the merge and on each side. Where git stops, a person will look. */
async function keptTwice(merge: CommitMerge, homes: ReadonlyMap<string, PerParent<Home>>): Promise<PerParent<Home>[]> {
  const { workspace, trees, result, pairings, walk } = merge;
  const landed = (parent: Parent, { path }: Home): Path =>
    pairings[opposite(parent)].bySource.get(walk.find(path))?.destination.path ?? path;
  const placesOf = (pair: PerParent<Home>): Path[] => [
    ...new Set(PARENTS.flatMap((parent) => [pair[parent].path, landed(parent, pair[parent])])),
  ];
  const open = [...homes].filter(([, pair]) => !placesOf(pair).some((path) => result.stages.has(path)));
  const paths = [...new Set(open.flatMap(([, pair]) => placesOf(pair)))];
  const roots = [result.tree, ...PARENTS.map((parent) => trees[parent])];
  const files = await Promise.all(roots.map((root) => lookUpFiles(workspace, root, paths)));
  const contents = await workspace.evidence.read(
    files.flat().map((file) => (file && isRegular(file) ? file.id : workspace.emptyBlob)),
  );
  const outlines = contents.map((data) => Outline.of(new Text(data)));
  return open.flatMap(([line, pair]) => {
    const [merged, ...sides] = roots.map((_, root) =>
      placesOf(pair).reduce((sum, path) => sum + outlines[root * paths.length + paths.indexOf(path)].count(line), 0),
    );
    return merged > Math.max(...sides) ? [pair] : [];
  });
}

/** The code that both sides moved, and that git's merge has in both places. Base's files are searched only for what head moved. */
export async function findDoublings(lineages: Lineages, isWanted: (path: Path) => boolean): Promise<Doubling[]> {
  const { merge, boundsReached } = lineages;
  const { head } = merge;
  const files = (await filesWorthReading(lineages)).filter(({ path }) => isWanted(path));
  if (files.length > MAX_SOURCES)
    boundsReached.add(`Only ${MAX_SOURCES} files were searched for code that both sides moved.`);
  const shared = await readShared(lineages, files.slice(0, MAX_SOURCES));
  const inHead = await homesOf(lineages, head, shared);
  const moved = shared.map((each, at) => ({
    ...each,
    taken: new Map([...each.taken].filter(([line]) => inHead[at].has(line))),
  }));
  const inBase = await homesOf(lineages, opposite(head), moved);
  const found: (Doubling | undefined)[] = [];
  for (const [at, { file }] of shared.entries()) {
    const pairOf = (line: string): PerParent<Home> =>
      perParent((parent) => (parent === head ? inHead : inBase)[at].get(line) as Home);
    const homes = new Map([...inBase[at].keys()].map((line) => [line, pairOf(line)]));
    const lines = homes.size > 0 ? await keptTwice(merge, homes) : [];
    found.push(lines.length > 0 ? { source: file, lines } : undefined);
  }
  return found.filter(isDefined);
}
