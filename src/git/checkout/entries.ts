import type { Path } from "../../engine/objects/path.js";
import type { ObjectId } from "../../engine/objects/store.js";
import type { Version } from "../../engine/objects/tree.js";
import { type Checkout, nulTerminated } from "./checkout.js";

/** A file in the index or in a tree. Its stage is 0 unless it is conflicted. */
export interface Entry extends Version {
  path: Path;
  stage: number;
}

export interface IndexEntry extends Entry {
  /** Git was told not to look at the file. */
  overlooked: "assume-unchanged" | "skip-worktree" | undefined;
}

/** A file that differs between two trees. A mode of 0 means that it is absent. */
export interface FileDifference {
  path: Path;
  oldMode: number;
  newMode: number;
  oldId: ObjectId;
}

/** What is to go into a checkout. Its objects must be in the repository. */
export interface Result {
  /** For the working tree, with conflict markers. */
  tree: ObjectId;
  clean: boolean;
  stages: readonly Entry[];
}

export const pathsOf = (items: readonly { path: Path }[]): Path[] => [...new Set(items.map(({ path }) => path))];

function fieldsOf(record: string): { fields: string[]; path: Path } {
  const tab = record.indexOf("\t");
  return { fields: record.slice(0, tab).split(" "), path: record.slice(tab + 1) };
}

export const byPath = <Item extends Entry>(entries: readonly Item[]): Map<Path, Item> =>
  new Map(entries.map((entry) => [entry.path, entry]));

/** A record such as `git ls-files --stage` prints. */
export function parseEntry(record: string): Entry {
  const { fields, path } = fieldsOf(record);
  return { path, mode: Number.parseInt(fields[0], 8), id: fields[1], stage: Number(fields[2]) };
}

export const stageKey = ({ path, stage, mode, id }: Entry): string => `${stage} ${mode} ${id} ${path}`;

export async function readIndex(
  checkout: Checkout,
  which: "--stage" | "--unmerged" = "--stage",
): Promise<IndexEntry[]> {
  return (await checkout.records(["ls-files", "-z", "-v", which])).map((record) => {
    const [tag] = record;
    const overlooked = /s/i.test(tag) ? "skip-worktree" : /[a-z]/.test(tag) ? "assume-unchanged" : undefined;
    return { ...parseEntry(record.slice(2)), overlooked };
  });
}

export const unresolvedPaths = async (checkout: Checkout): Promise<Set<Path>> =>
  new Set(pathsOf(await readIndex(checkout, "--unmerged")));

export async function filesOf(checkout: Checkout, tree: ObjectId): Promise<Entry[]> {
  return (await checkout.records(["ls-tree", "-z", "-r", tree]))
    .map(fieldsOf)
    .map(({ fields: [mode, , id], path }) => ({ path, mode: Number.parseInt(mode, 8), id, stage: 0 }));
}

/** What `tree` has at those of `paths` that are files in it. */
export async function filesIn(checkout: Checkout, tree: ObjectId, paths: readonly Path[]): Promise<Entry[]> {
  const wanted = new Set(paths);
  return wanted.size === 0 ? [] : (await filesOf(checkout, tree)).filter(({ path }) => wanted.has(path));
}

export async function differencesBetween(checkout: Checkout, from: ObjectId, to: ObjectId): Promise<FileDifference[]> {
  const records = await checkout.records(["diff-tree", "-z", "-r", "--ignore-submodules=none", from, to, "--"]);
  const differences: FileDifference[] = [];
  for (let at = 0; at < records.length; at += 2) {
    const fields = records[at].slice(1).split(" ");
    const [oldMode, newMode] = fields.slice(0, 2).map((mode) => Number.parseInt(mode, 8));
    differences.push({ path: records[at + 1], oldMode, newMode, oldId: fields[2] });
  }
  return differences;
}

/** The paths at which the index differs from `tree`. */
export function stagedAgainst(checkout: Checkout, tree: ObjectId): Promise<Path[]> {
  return checkout.records(["diff-index", "-z", "--name-only", "--cached", "--ignore-submodules=none", tree, "--"]);
}

/** Input for `git update-index -z --index-info` that takes `removed` out of the index, and then puts `added` in. */
export function indexInfo(removed: readonly Entry[], added: readonly Entry[]): Buffer {
  return nulTerminated([
    ...removed.map(({ id, path }) => `0 ${id}\t${path}`),
    ...added.map(({ mode, id, stage, path }) => `${mode.toString(8)} ${id} ${stage}\t${path}`),
  ]);
}

export async function replaceEntries(
  checkout: Checkout,
  removed: readonly Entry[],
  added: readonly Entry[],
): Promise<void> {
  if (removed.length + added.length > 0)
    await checkout.git(["update-index", "-z", "--index-info"], indexInfo(removed, added));
}

/** Puts a conflict's stages in the place of each of its paths' entries. */
export const markConflicts = (checkout: Checkout, stages: readonly Entry[]): Promise<void> =>
  replaceEntries(checkout, stages, stages);

/** `tree` with some of its files replaced. */
export function editTree(
  checkout: Checkout,
  tree: ObjectId,
  removed: readonly Entry[],
  added: readonly Entry[],
): Promise<ObjectId> {
  return checkout.withDraftIndex(async (draft) => {
    await draft.git(["read-tree", "--no-sparse-checkout", tree]);
    await replaceEntries(draft, removed, added);
    return draft.git(["write-tree", "--missing-ok"]);
  });
}
