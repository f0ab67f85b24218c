import type { CommitMerge } from "../../merge/merge-commits.js";
import type { FileEntry } from "../../merge/path-node.js";
import { ANCESTOR, opposite, type Parent } from "../../merge/sides.js";
import type { Commit } from "../../objects/commit.js";
import { lookUp } from "../../objects/look-up.js";
import type { Path } from "../../objects/path.js";
import type { ObjectId } from "../../objects/store.js";
import { isDirectory, isRegular, type Version } from "../../objects/tree.js";
import { haveOtherIds, overlap, plainLikeness, readWords, type Words } from "../../words/words.js";

/** A longer branch is not searched. */
const MAX_COMMITS = 250;
/** A review may have changed the file this much before it was squashed. */
const SAME_FILE = 0.6;

type Merge = Pick<CommitMerge, "workspace" | "walk" | "fork">;

/** A version that both sides had, although the ancestor lacks the file. */
export interface SharedVersion {
  version: Version;
  /** The commits that have a file at its path, of the side that no longer does. Oldest first. */
  holders: ObjectId[];
}

/** A side's own commits, oldest first; none if there are too many to search. */
export function ownCommits({ fork }: Merge, parent: Parent): Commit[] {
  const own = fork.own[parent - 1];
  return own.size > MAX_COMMITS ? [] : own.all.toReversed().sort((a, b) => a.time - b.time);
}

async function versionsOf(merge: Merge, parent: Parent, path: Path): Promise<{ commit: ObjectId; version: Version }[]> {
  const { workspace } = merge;
  const commits = ownCommits(merge, parent);
  const versions = await lookUp(
    workspace,
    commits.map(({ tree }) => ({ tree, path })),
  );
  return versions.flatMap((version, index) =>
    version && !isDirectory(version) ? { commit: commits[index].id, version } : [],
  );
}

async function closestVersion(
  merge: Merge,
  adder: Parent,
  file: FileEntry,
  held: Version[],
): Promise<Version | undefined> {
  const identical = held.find(({ id }) => id === file.id);
  if (identical || held.length === 0 || !isRegular(file)) return identical;
  const earlier = new Set((await versionsOf(merge, adder, file.path)).map(({ version }) => version.id));
  const common = held.filter(({ id }) => earlier.has(id));
  const words = await readWords(
    merge.workspace,
    [file, ...held.filter(isRegular)].map(({ id }) => id),
  );
  const current = words.get(file.id) as Words;
  const isAlike = (other: Words | undefined): boolean =>
    other !== undefined && !haveOtherIds(current, other) && plainLikeness(current, other) >= SAME_FILE;
  const distance = ({ id }: Version): number => {
    const { lines = [] } = words.get(id) ?? {};
    return lines.length - 2 * overlap(Int32Array.from(lines), current.lines);
  };
  const candidates = common.length > 0 ? common : held.filter(({ id }) => isAlike(words.get(id)));
  return candidates.sort((a, b) => distance(a) - distance(b))[0];
}

const found = new WeakMap<FileEntry, Promise<SharedVersion | undefined>>();

/**
 * For a file that only `adder` has: the version of it that the other side had too, before it moved or removed it.
 * That happens when a branch is built on another, which is then squashed or rebased.
 */
export async function sharedVersion(merge: Merge, adder: Parent, path: Path): Promise<SharedVersion | undefined> {
  const node = merge.walk.find(path);
  const file = node?.file(adder);
  if (!node || !file || node.file(ANCESTOR) || node.file(opposite(adder))) return undefined;
  const search = async (): Promise<SharedVersion | undefined> => {
    const held = await versionsOf(merge, opposite(adder), path);
    const version = await closestVersion(
      merge,
      adder,
      file,
      held.map((each) => each.version),
    );
    return version && { version, holders: held.map(({ commit }) => commit) };
  };
  if (!found.has(file)) found.set(file, search());
  return found.get(file);
}
