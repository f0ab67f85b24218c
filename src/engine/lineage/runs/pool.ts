import { ensure, isDefined } from "../../collections.js";
import type { Changes } from "../../merge/changes.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import type { Path } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { areOfAKind, kindsOf } from "../../syntax/kinds.js";
import { moduleNameOf } from "../../syntax/path-names.js";
import { stemOf } from "../../syntax/path-words.js";
import { Text } from "../../words/text.js";

/** Up to this many changed files are all read. Beyond it, only those of a kind that the code could have gone to. */
const FEW_FILES = 60;
const MAX_ADDED = 100_000;
const MAX_MODIFIED = 1000;
/** Of more changed files than this, only those are read that something connects with the source. */
export const MANY_MODIFIED = 200;
const NEAREST_MODIFIED = 80;
const MAX_RIVALS = 60;

/** The old files that changed in the commits which took a file away, where history has shown those. */
type ChangedWith = (source: FileEntry) => Promise<ReadonlySet<Path> | undefined>;

/** A file that lost lines. */
export interface Loser {
  file: FileEntry;
  /** Whether it has a word, before or after the loss. */
  mentions(word: number): boolean;
  /** A function may go anywhere. A part of one has gone to something that the rest can call. */
  lostWholeBlock: boolean;
}

/** The files that share the deepest directories with some source come first. */
function nearest(files: readonly FileEntry[], sources: readonly FileEntry[], count: number): FileEntry[] {
  const shared = new Map<PathNode | undefined, number>();
  for (const { node } of sources)
    for (let above = node.parent; above; above = above.parent) shared.set(above, above.depth);
  const closenessOf = (directory: PathNode | undefined): number =>
    ensure(shared, directory, () => (directory ? closenessOf(directory.parent) : 0));
  return files
    .map((file) => ({ file, closeness: closenessOf(file.node.parent) }))
    .sort((a, b) => b.closeness - a.closeness)
    .slice(0, count)
    .map(({ file }) => file);
}

function ofLikelyKinds(files: readonly FileEntry[], sources: readonly FileEntry[]): readonly FileEntry[] {
  if (files.length <= FEW_FILES) return files;
  const kinds = new Set(sources.flatMap(({ name }) => kindsOf(name).slice(-1)));
  const stems = new Set(sources.map(({ name }) => stemOf(name)));
  return files.filter(({ name }) => kindsOf(name).some((kind) => kinds.has(kind)) || stems.has(stemOf(name)));
}

function namedBy(files: readonly FileEntry[], losers: readonly Loser[]): FileEntry[] {
  const names = new Text(
    Buffer.from(files.map((file) => `${moduleNameOf(file.path).replaceAll("\n", " ")}\n`).join("")),
  );
  return files.filter((_, line) => {
    const words = names.words.subarray(names.lineStarts[line], names.lineStarts[line + 1]);
    return losers.some(({ mentions }) => words.every(mentions));
  });
}

/** The changed files that may have taken in lines of these. */
async function likelyModified(
  modified: readonly FileEntry[],
  losers: readonly Loser[],
  changedWith: ChangedWith,
): Promise<readonly FileEntry[]> {
  const filesOf = (some: readonly Loser[]): FileEntry[] => some.map(({ file }) => file);
  const likely = ofLikelyKinds(modified, filesOf(losers));
  if (likely.length <= MANY_MODIFIED) return likely;
  const told = await Promise.all(losers.map(({ file }) => changedWith(file)));
  const unbounded = losers.filter(({ lostWholeBlock }, at) => lostWholeBlock && !told[at]);
  const chosen = new Set(ofLikelyKinds(likely, filesOf(unbounded)));
  if (chosen.size === likely.length) return likely;
  for (const file of [...nearest(likely, filesOf(losers), NEAREST_MODIFIED), ...namedBy(likely, losers)])
    chosen.add(file);
  const histories = told.filter(isDefined);
  return likely.filter((file) => chosen.has(file) || histories.some((paths) => paths.has(file.path)));
}

/** The mover's files that are worth reading to find the lines that these files lost. */
export async function choosePool(
  { added, after, deleted }: Changes,
  losers: readonly Loser[],
  reached: (bound: string) => void,
  changedWith: ChangedWith,
): Promise<FileEntry[]> {
  const sources = losers.map(({ file }) => file);
  const bounded = (files: readonly FileEntry[], most: number, what: string): readonly FileEntry[] => {
    if (files.length <= most) return files;
    reached(`Over ${most} files are ${what}, so moved code was looked for only in the nearest ${most}.`);
    return nearest(files, sources, most);
  };
  const ids = new Set(sources.map(({ id }) => id));
  const isNew = (file: FileEntry): boolean =>
    isRegular(file) && (ids.has(file.id) || deleted.withId(file.id).length === 0);
  return [
    ...bounded(ofLikelyKinds(added.all.filter(isNew), sources), MAX_ADDED, "new"),
    ...bounded(await likelyModified(after.all.filter(isRegular), losers, changedWith), MAX_MODIFIED, "changed"),
  ];
}

/** The ancestor's files near these sources that the mover may have taken the same lines out of. */
export function chooseRivals({ added, deleted, before }: Changes, sources: readonly FileEntry[]): FileEntry[] {
  const kinds = [...new Map(sources.map(({ name }) => [name.slice(name.lastIndexOf(".") + 1), name])).values()];
  const changed = [...deleted.all.filter(({ id }) => added.withId(id).length === 0), ...before.all];
  return nearest(
    changed.filter((file) => isRegular(file) && kinds.some((name) => areOfAKind(name, file.name))),
    sources,
    MAX_RIVALS,
  );
}
