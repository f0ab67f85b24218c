import type { EditHint, Hint } from "../../hints/hint.js";
import { versionOf } from "../../lineage/runs/trace.js";
import { readChanges } from "../../merge/changes.js";
import type { CommitMerge } from "../../merge/merge-commits.js";
import type { FileEntry, PathNode } from "../../merge/path-node.js";
import { ANCESTOR, opposite, PARENTS, type Parent } from "../../merge/sides.js";
import { isInside, joinPath, type Path, reroot, showDirectory } from "../../objects/path.js";
import { isRegular } from "../../objects/tree.js";
import { type Copy, gitsAnswers } from "../decisions.js";
import type { Followings } from "../follow.js";
import { because, isLegal, type Problem, type Reading, type Ruling, unknownPath } from "./reading.js";

const asDirectory = (node: PathNode, { directory }: EditHint): boolean =>
  node.directory(ANCESTOR) !== undefined && (directory || !node.file(ANCESTOR));

/** The ancestor's files at or beneath a path whose content one parent changed. */
async function editedAt(merge: CommitMerge, node: PathNode, hint: EditHint, editor: Parent): Promise<FileEntry[]> {
  const changes = asDirectory(node, hint) ? await readChanges(merge.walk, editor, node) : undefined;
  const files = changes ? [...changes.before.all, ...changes.deleted.all] : [node.file(ANCESTOR) as FileEntry];
  return files.filter((file) => isRegular(file) && (versionOf(merge, editor, file) ?? file).id !== file.id);
}

async function readCopy(
  merge: CommitMerge,
  node: PathNode,
  hint: EditHint & { kind: "copy" },
): Promise<Omit<Copy, "hint">[] | Problem> {
  const { walk } = merge;
  const whole = asDirectory(node, hint);
  const named = walk.find(hint.to);
  const to = !whole && named?.hasDirectory && !named.hasFile ? joinPath(hint.to, node.name) : hint.to;
  if (to === node.path) return because(`${whole ? showDirectory(to) : to} cannot be its own copy`);
  await walk.open([to]);
  const target = walk.find(to);
  const holders = PARENTS.filter((parent) =>
    whole ? target?.directory(parent) : target?.file(parent) && isRegular(target.file(parent) as FileEntry),
  );
  if (!target || holders.length === 0)
    return unknownPath(merge, to, `is not a ${whole ? "directory" : "file"} on either side`, ["added"], whole);

  const copies: Omit<Copy, "hint">[] = [];
  // The side that made the copy is not the one whose edits it lacks.
  const makers = holders.filter((parent) => target.changedBy(parent));
  for (const parent of makers.length > 0 ? makers : holders) {
    const editor = opposite(parent);
    const outside = ({ path }: FileEntry): boolean => !whole || !isInside(to, node.path) || !isInside(path, to);
    const edited = (await editedAt(merge, node, hint, editor)).filter(outside);
    const added = whole ? (await readChanges(walk, editor, node)).added.all.filter(outside) : [];
    const placeOf = ({ path }: FileEntry): Path => (whole ? reroot(path, node.path, to) : to);
    await walk.open([...edited, ...added].map(placeOf));
    const isThere = (file: FileEntry): boolean => {
      const copy = walk.find(placeOf(file))?.file(parent);
      return copy !== undefined && isRegular(copy);
    };
    const isRenamed = ({ node: file }: FileEntry): boolean => merge.pairings[editor].byDestination.has(file);
    const files = [
      ...edited.filter(isThere),
      ...added.filter((file) => !isRenamed(file) && !walk.find(placeOf(file))?.version(editor)),
    ];
    copies.push(...files.map((file) => ({ parent, path: file.path, to: placeOf(file) })));
  }
  return copies;
}

/** What the hints `follow` and `+>` say, by their position in the list. The walk must be open at their paths. */
export async function readEditHints(
  followings: Followings,
  hints: readonly Hint[],
): Promise<{ readings: Map<number, Reading>; copies: Copy[] }> {
  const { merge } = followings.lineages;
  const readings = new Map<number, Reading>();
  const copies: Copy[] = [];
  const followed: { index: number; hint: EditHint; node: PathNode }[] = [];
  for (const [index, hint] of hints.entries()) {
    if (hint.kind !== "follow" && hint.kind !== "copy") continue;
    const path = hint.kind === "follow" ? hint.path : hint.from;
    const node = merge.walk.find(path);
    const adder =
      hint.kind === "copy" && !node?.version(ANCESTOR)
        ? PARENTS.find((parent) => node?.file(parent) && !node.version(opposite(parent)))
        : undefined;
    if (adder && hint.kind === "copy") {
      if (merge.walk.find(hint.to)?.version(adder))
        readings.set(index, because(`${merge.names[adder]} already has ${hint.to}`));
      else if (hint.to === "" || !isLegal(hint.to))
        readings.set(index, because(`${hint.to || "./"} is not a path that git allows`));
      else copies.push({ parent: opposite(adder), path, to: hint.to, hint: index });
    } else if (!node?.version(ANCESTOR))
      readings.set(index, unknownPath(merge, path, "is not in the ancestor", ["deleted", "before"]));
    else if (hint.kind === "follow") followed.push({ index, hint, node });
    else {
      const found = await readCopy(merge, node, hint);
      if (Array.isArray(found)) copies.push(...found.map((copy) => ({ ...copy, hint: index })));
      else readings.set(index, found);
    }
  }
  if (followed.length === 0) return { readings, copies };

  const gitsAnswer = gitsAnswers(merge);
  const rulings = new Map(followed.map(({ index }) => [index, [] as Ruling[]]));
  for (const parent of PARENTS) {
    const asked: { index: number; file: FileEntry }[] = [];
    for (const { index, hint, node } of followed)
      for (const file of await editedAt(merge, node, hint, opposite(parent))) asked.push({ index, file });
    const found = await followings.of(
      parent,
      asked.map(({ file }) => file),
    );
    for (const [at, following] of found.entries()) {
      if (!following?.edits.some(({ way }) => way !== "git's")) continue;
      const subject = { role: "source", parent, path: following.source } as const;
      rulings.get(asked[at].index)?.push({ ...subject, to: gitsAnswer(subject), following });
    }
  }
  return { readings: new Map([...readings, ...rulings]), copies };
}
