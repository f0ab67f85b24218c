import { PreviewError } from "../../engine/errors.js";
import { byteString, type Path } from "../../engine/objects/path.js";
import type { GitObject, ObjectId } from "../../engine/objects/store.js";
import { isRegular } from "../../engine/objects/tree.js";
import { type Entry, editTree, filesOf, pathsOf } from "./entries.js";
import type { GitsMerge } from "./gits-merge.js";
import { makeObject } from "./made-objects.js";
import type { Step } from "./step.js";
import type { Workplace } from "./workplace.js";

/** Gives conflict markers the real names of the ancestor, ours and theirs. `labels` are byte strings. */
export function relabel(data: Buffer, { standIns }: Pick<GitsMerge, "standIns">, labels: readonly string[]): Buffer {
  const text = data.toString("latin1").replace(/^([<|>]+ )([\w^]{4,})(?=:|\r?$)/gm, (line, marker, name) => {
    // Git abbreviates the ancestor.
    const side = [standIns.ancestor?.startsWith(name), name === standIns.ours, name === standIns.theirs].indexOf(true);
    return side < 0 ? line : marker + labels[side];
  });
  return Buffer.from(text, "latin1");
}

/** Where each file goes that git has moved aside to `PATH~label`. Git numbers a name that is taken. */
function movedAside(paths: readonly Path[], names: readonly string[][], taken: ReadonlySet<Path>): Map<Path, Path> {
  const moves = new Map<Path, Path>();
  for (const path of paths) {
    for (const [standIn, label] of names) {
      if (standIn === label || !path.endsWith(`~${standIn}`)) continue;
      const wanted = path.slice(0, -standIn.length) + label.replaceAll("/", "_");
      let free = wanted;
      for (let number = 0; taken.has(free); number++) free = `${wanted}_${number}`;
      moves.set(path, free);
    }
  }
  return moves;
}

/** Git's merge as the step's own command would have labelled it. */
export async function withLabels(
  { checkout, repository }: Workplace,
  merge: GitsMerge,
  step: Step,
): Promise<GitsMerge> {
  if (merge.clean) return merge;
  const { ancestor = "", ours = "HEAD", theirs } = step.labels;
  const names = [
    [merge.standIns.ours, ours],
    [merge.standIns.theirs, theirs],
  ];
  const all = await filesOf(checkout, merge.tree);
  const conflicted = new Set(pathsOf(merge.stages));
  const files = all.filter(({ path }) => conflicted.has(path));
  const moves = movedAside([...conflicted], names, new Set(pathsOf(all)));

  // A stage has markers too if git had to merge it first, as when a renamed file meets an added one.
  const ids = [...new Set([...files, ...merge.stages].filter(isRegular).map(({ id }) => id))];
  const blobs = new Map<ObjectId, GitObject>();
  for (const id of ids) {
    const data = await readUnlessHuge(repository, id);
    const labelled = data && relabel(data, merge, [ancestor, ours, theirs].map(byteString));
    if (labelled && !labelled.equals(data)) blobs.set(id, makeObject(id, "blob", labelled));
  }
  await repository.write([...blobs.values()]);
  const labelledEntry = (entry: Entry): Entry => ({
    ...entry,
    path: moves.get(entry.path) ?? entry.path,
    id: blobs.get(entry.id)?.id ?? entry.id,
  });
  const changed = files.filter(({ path, id }) => moves.has(path) || blobs.has(id));
  return {
    ...merge,
    tree: await editTree(checkout, merge.tree, changed, changed.map(labelledEntry)),
    stages: merge.stages.map(labelledEntry),
    messages: merge.messages.map((line) => names.reduce((text, [from, to]) => text.replaceAll(from, () => to), line)),
  };
}

/** Git merges files of any size, and the store refuses those above the engine's limit. */
async function readUnlessHuge(repository: Workplace["repository"], id: ObjectId): Promise<Buffer | undefined> {
  try {
    return (await repository.store.read("blob", [id]))[0];
  } catch (error) {
    if (error instanceof PreviewError && error.code === "limit") return undefined;
    throw error;
  }
}
